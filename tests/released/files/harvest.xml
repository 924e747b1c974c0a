<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record>
<header><identifier>oai:example.org:77</identifier></header>
<metadata><record xmlns="http://www.loc.gov/MARC21/slim">
<controlfield tag="001">h1</controlfield>
<datafield tag="040" ind1=" " ind2=" "><subfield code="a">BOA001</subfield></datafield>
<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Tůň</subfield></datafield>
</record></metadata>
</record></ListRecords></OAI-PMH>
