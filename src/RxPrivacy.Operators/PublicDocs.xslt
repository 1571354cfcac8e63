<?xml version="1.0" encoding="utf-8"?>
<!-- Keeps the documentation of the namespace RxPrivacy, which has every public type, and drops that of the ones within it. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:key name="types" match="member[starts-with(@name, 'T:')]" use="substring-after(@name, 'T:RxPrivacy.')" />

  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()" /></xsl:copy>
  </xsl:template>

  <xsl:template match="member">
    <xsl:variable name="first" select="substring-before(concat(substring-after(@name, ':RxPrivacy.'), '.'), '.')" />
    <xsl:if test="key('types', $first)"><xsl:copy-of select="." /></xsl:if>
  </xsl:template>
</xsl:stylesheet>
