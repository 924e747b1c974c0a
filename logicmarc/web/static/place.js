// Keeps the user's place, on the screen and for the keyboard, while the cards are drawn anew.

const cardsIn = (holder) => [...holder.querySelectorAll(".card")];
const top = (card) => card.getBoundingClientRect().top;

export async function keepPlace(holder, redraw) {
  const focused = document.activeElement;
  const inHand = cardsIn(holder).find((card) => card.contains(focused));
  // Above the cards, the page is best left where it is.
  const anchor = inHand ?? (top(holder) < 0 && cardsIn(holder).find((card) => card.getBoundingClientRect().bottom > 0));
  const before = anchor && top(anchor);
  await redraw();
  const successor = anchor && cardsIn(holder).find((card) => card.key === anchor.key);
  if (successor) scrollBy(0, top(successor) - before);
  if (document.activeElement !== document.body || focused === document.body) return;
  (focused.isConnected ? focused : (inHand && successor) || holder).focus({ preventScroll: true });
  if (inHand && successor && successor.getBoundingClientRect().bottom < 120) successor.scrollIntoView();
}
