using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Tests.Formatting;

public sealed class CsvLineTests
{
    [Theory]
    [InlineData("Sci-Fi", "Sci-Fi")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("'=1+1", "''=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData(" -1", " '-1")]
    [InlineData("a;+1", "\"a;'+1\"")]
    [InlineData("a,\"b\"\nc", "\"a,\"\"b\"\"\nc\"")]
    [InlineData(-1.5, "-1.5")]
    [InlineData(double.NaN, "")]
    public void Cell_KeepsItsTypeInASpreadsheet(object cell, string expected)
    {
        using var output = new StringWriter();

        CsvLine.Write(output, cell, null);

        Assert.Equal($"{expected},\n", output.ToString());
    }
}
