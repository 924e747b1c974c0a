"""The fast path: NumPy over the bytes of a chunk, straight into Arrow buffers.

A scanner accepts only records that the careful reader of its form would read without a remark, and gives the
same facts for them. It marks every other record as odd, and the careful reader takes those one by one.
"""
