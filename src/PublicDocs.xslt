<?xml version="1.0" encoding="utf-8"?>
<!-- Keeps the documentation of the namespaces RxPrivacy and RxPrivacy.Kafka, which have every public type, and drops the rest. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:strip-space elements="doc assembly members member" />
  <xsl:key name="types" match="member[starts-with(@name, 'T:RxPrivacy.')]" use="substring-after(@name, 'T:RxPrivacy.')" />

  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()" /></xsl:copy>
  </xsl:template>

  <xsl:template match="member">
    <xsl:variable name="first" select="substring-before(concat(substring-after(@name, ':RxPrivacy.'), '.'), '.')" />
    <xsl:variable name="inKafka" select="substring-before(concat(substring-after(@name, ':RxPrivacy.Kafka.'), '.'), '.')" />
    <xsl:if test="key('types', $first) or key('types', concat('Kafka.', $inKafka))"><xsl:copy-of select="." /></xsl:if>
  </xsl:template>
</xsl:stylesheet>
