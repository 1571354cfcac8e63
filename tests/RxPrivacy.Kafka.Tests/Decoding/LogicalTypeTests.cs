using System.Text;
using RxPrivacy.Kafka.Decoding.AvroData;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class LogicalTypeTests
{
    private const string Money = "{'type':'fixed','name':'Money','size':2,'logicalType':'decimal','precision':4,'scale':2}";
    private const string Pair = "{'type':'fixed','name':'Pair','size':2}";

    [Theory]
    [InlineData("'int','logicalType':'date'", "02", "'1970-01-02'")]
    [InlineData("'int','logicalType':'time-millis'", "02", "'00:00:00.001000'")]
    [InlineData("'long','logicalType':'time-micros'", "02", "'00:00:00.000001'")]
    [InlineData("'long','logicalType':'timestamp-millis'", "01", "'1969-12-31T23:59:59.9990000Z'")]
    [InlineData("'long','logicalType':'timestamp-micros'", "02", "'1970-01-01T00:00:00.0000010Z'")]
    [InlineData("'long','logicalType':'timestamp-nanos'", "02", "1")]
    [InlineData("'long','logicalType':'local-timestamp-millis'", "02", "'1970-01-01T00:00:00.0010000'")]
    [InlineData("'long','logicalType':'local-timestamp-micros'", "02", "'1970-01-01T00:00:00.0000010'")]
    [InlineData("'long','logicalType':'local-timestamp-nanos'", "D00F", "'1970-01-01T00:00:00.0000010'")]
    [InlineData("'long','logicalType':'local-timestamp-nanos'", "01", "'1969-12-31T23:59:59.9999999'")]
    [InlineData("'long','logicalType':'timestamp-millis'", "FEFFFFFFFFFFFFFF7F", "''")]
    [InlineData("{'type':'long'},'logicalType':'timestamp-millis'", "00", "'1970-01-01T00:00:00.0000000Z'")]
    [InlineData("'bytes','logicalType':'decimal','precision':3", "02FF", "-1e0")]
    [InlineData("'bytes','logicalType':'big-decimal'", "080404D204", "1234e-2")]
    [InlineData("'bytes','logicalType':'big-decimal'", "06020705", "7e3")]
    [InlineData("'bytes','logicalType':'big-decimal'", "027E", "null")]
    [InlineData("'string','logicalType':'uuid'", "0261", "'a'")]
    [InlineData(
        "'fixed','name':'Id','size':16,'logicalType':'uuid'",
        "00112233445566778899AABBCCDDEEFF",
        "'00112233-4455-6677-8899-aabbccddeeff'")]
    public void LogicalType_IsRead(string type, string hex, string json) => Assert.Equal(json, Json($"{{'type':{type}}}", hex));

    [Theory]
    [InlineData("'long','logicalType':'date'", "02", "1")]
    [InlineData("'int','logicalType':'timestamp-millis'", "02", "1")]
    [InlineData("'string','logicalType':'timestamp-millis'", "0261", "'a'")]
    [InlineData("'string','logicalType':'decimal','precision':2", "0261", "'a'")]
    [InlineData("'int','logicalType':'uuid'", "02", "1")]
    [InlineData("'int','logicalType':'other'", "02", "1")]
    [InlineData("'int','logicalType':{'a':1}", "02", "1")]
    [InlineData("'int','logicalType':null", "02", "1")]
    [InlineData("'bytes','logicalType':'decimal'", "0201", "'AQ=='")]
    [InlineData("'bytes','logicalType':'decimal','precision':0", "0201", "'AQ=='")]
    [InlineData("'bytes','logicalType':'decimal','precision':2,'scale':3", "0201", "'AQ=='")]
    [InlineData("'bytes','logicalType':'decimal','precision':2,'scale':-1", "0201", "'AQ=='")]
    [InlineData("'fixed','name':'F','size':1,'logicalType':'decimal','precision':3", "01", "'AQ=='")]
    [InlineData("'fixed','name':'F','size':1,'logicalType':'uuid'", "01", "'AQ=='")]
    [InlineData("'enum','name':'E','symbols':['a'],'default':'b','logicalType':'date'", "00", "'a'")]
    [InlineData("'record','name':'R','logicalType':'date','fields':[{'name':'d','type':'int'}]", "02", "{'d':1}")]
    [InlineData("'record','name':'R','fields':[{'name':'d','type':'int','logicalType':'date'}]", "02", "{'d':1}")]
    public void InvalidOrMisfittingLogicalType_IsIgnored(string type, string hex, string json) =>
        Assert.Equal(json, Json($"{{'type':{type}}}", hex));

    [Theory]
    [InlineData(Money, "'Money'", "{'a':1e-2,'b':2e-2}")]
    [InlineData(Money, "{'type':'shop.Money'}", "{'a':1e-2,'b':2e-2}")]
    [InlineData("{'type':" + Pair + ",'logicalType':'decimal','precision':4,'scale':2}", "'Pair'", "{'a':1e-2,'b':2e-2}")]
    [InlineData(Pair, "{'type':'Pair','logicalType':'decimal','precision':4,'scale':1}", "{'a':'AAE=','b':2e-1}")]
    [InlineData(Pair, "{'type':'Pair','logicalType':'date'}", "{'a':'AAE=','b':'AAI='}")]
    public void FixedDecimal_IsReadWhenUsedByName(string first, string second, string json)
    {
        var fields = $"[{{'name':'a','type':{first}}},{{'name':'b','type':{second}}}]";
        var schema = $"{{'type':'record','name':'shop.R','fields':{fields}}}";

        Assert.Equal(json, Json(schema, "00010002"));
    }

    [Fact]
    public void FixedDecimalOfAnotherSchema_IsReadInCollections()
    {
        const string Schema = "{'type':'map','values':{'type':'array','items':['null','Money']}}";

        Assert.Equal("{'a':[1e-2]}", Json(Schema, "020261020200010000", Money));
    }

    private static string Json(string schema, string hex, params string[] references)
    {
        using var avro = new AvroToJson();
        var parsed = AvroSchema.Parse(schema.Replace('\'', '"'), references.Select(text => text.Replace('\'', '"')));
        Assert.Null(avro.Rewrite(parsed, Convert.FromHexString(hex), out var json));
        return Encoding.UTF8.GetString(json).Replace('"', '\'');
    }
}
