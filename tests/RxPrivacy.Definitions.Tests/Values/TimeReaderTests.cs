using System.Globalization;
using System.Text;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class TimeReaderTests
{
    [Theory]
    [InlineData("2001-01-31T00:47:00Z")]
    [InlineData("2001-01-31 00:47")]
    [InlineData(" 2001-01-31t00:47:00.000z ")]
    [InlineData("2001-01-31T06:17+05:30")]
    [InlineData("2001-01-30 19:47:00-05")]
    [InlineData("2001-01-31 01:47:00 +0100 CET")]
    [InlineData("2001-01-31T01:47+01:00[Europe/Paris]")]
    [InlineData("2001-01-31 00:47:00 UTC")]
    [InlineData("20010131T004700Z")]
    [InlineData("20010131004700")]
    [InlineData("2001/01/31 00:47")]
    [InlineData("2001.1.31 0.47.00")]
    [InlineData("31.01.2001 00:47")]
    [InlineData("31/01/2001 00:47")]
    [InlineData("1/31/2001 12:47:00\u202FAM")]
    [InlineData("January 31st, 2001 at 12:47 a.m.")]
    [InlineData("Jan 31, 2001 @ 00:47:00.000")]
    [InlineData("31-JAN-01 00:47")]
    [InlineData("2001-Jan-31 00:47")]
    [InlineData("Wed, 31 Jan 2001 00:47:00 GMT")]
    [InlineData("Wed Jan 31 2001 01:47:00 GMT+0100 (Central European Time)")]
    [InlineData("30/Jan/2001:17:47:00 -0700")]
    [InlineData("980902020")]
    [InlineData("980902020.0")]
    [InlineData("980,902,020")]
    [InlineData("9.8090202e8")]
    [InlineData("980902020000")]
    [InlineData("980902020000000")]
    [InlineData("980902020000000000")]
    public void AnySpelling_GivesTheSameTime(string text) => Assert.Equal("2001-01-31 00:47:00", Read(text));

    [Theory]
    [InlineData("2024-02-29", null, "2024-02-29 00:00:00")]
    [InlineData("20240229", null, "2024-02-29 00:00:00")]
    [InlineData("3 Sept 2024 1 PM", null, "2024-09-03 13:00:00")]
    [InlineData("01.02.2024", null, "2024-02-01 00:00:00")]
    [InlineData("02/02/2024", null, "2024-02-02 00:00:00")]
    [InlineData("2024-01-31T23:59:59.999999999Z", null, "2024-01-31 23:59:59.9999999")]
    [InlineData("2016-12-31T23:59:60Z", null, "2016-12-31 23:59:59")]
    [InlineData("2024-01-31T24:00", null, "2024-02-01 00:00:00")]
    [InlineData("1706745599.25", null, "2024-01-31 23:59:59.25")]
    [InlineData("01/02/2024", "dd/MM/yyyy", "2024-02-01 00:00:00")]
    [InlineData("1/2/2024 3:04 PM", "MM/dd/yyyy", "2024-01-02 15:04:00")]
    [InlineData("01/02/24", "yy/MM/dd", "2001-02-24 00:00:00")]
    [InlineData("2024-01-02", "yyyy-dd-MM", "2024-02-01 00:00:00")]
    [InlineData("01022024 10h +02:00", "ddMMyyyy HH'h' zzz", "2024-02-01 08:00:00")]
    [InlineData("5000", "epochMilliseconds", "1970-01-01 00:00:05")]
    [InlineData("19844", "epochDays", "2024-05-01 00:00:00")]
    [InlineData("45413.3333333333", "excelDays", "2024-05-01 08:00:00")]
    [InlineData("45413,125", "excelDays", "2024-05-01 03:00:00")]
    [InlineData("1052024", "ddMMyyyy", "2024-05-01 00:00:00")]
    [InlineData("2024-05-01T130", "yyyy-MM-dd'T'HHmmss", "2024-05-01 00:01:30")]
    [InlineData("01/02/2024", null, "Ambiguous")]
    [InlineData("1-2-2024 10:00", null, "Ambiguous")]
    [InlineData("13/02/24", null, "Ambiguous")]
    [InlineData("02.13.2024", null, "Ambiguous")]
    [InlineData("13/02/2024", "MM/dd/yyyy", "Malformed")]
    [InlineData("00/00/0000", null, "Malformed")]
    [InlineData("2023-02-29", null, "Malformed")]
    [InlineData("2024-01-31 25:00", null, "Malformed")]
    [InlineData("2024-01-31 10:00 EST", null, "Malformed")]
    [InlineData("2024-01", null, "Malformed")]
    [InlineData("Jan 31 10:00", null, "Malformed")]
    [InlineData("10:00:00", null, "Malformed")]
    [InlineData("1.70675E+12", null, "Malformed")]
    [InlineData("99999999999999999999", null, "Malformed")]
    [InlineData("9223372036854775807", "epochSeconds", "Malformed")]
    [InlineData(" ", null, "Missing")]
    public void Time_IsReadFromItsTextAndTheFormatAlone(string text, string? format, string expected) =>
        Assert.Equal(expected, Read(text, format));

    [Theory]
    [InlineData("2024-03-31 01:59", "2024-03-31 00:59:00")]
    [InlineData("2024-03-31 02:30", "2024-03-31 01:30:00")]
    [InlineData("2024-03-31 03:00", "2024-03-31 01:00:00")]
    [InlineData("2024-10-27 02:30", "2024-10-27 00:30:00")]
    [InlineData("2024-10-27 03:00", "2024-10-27 02:00:00")]
    [InlineData("2024-10-27 02:30+01:00", "2024-10-27 01:30:00")]
    [InlineData("1729989000", "2024-10-27 00:30:00")]
    public void LocalTimeAcrossAClockChange_HasOneReading(string text, string expected) =>
        Assert.Equal(expected, Read(text, zone: TimeZoneInfo.FindSystemTimeZoneById("Europe/Paris")));

    [Theory]
    [InlineData("yyyy-MM-dd'T'HH:mm'Z'", "2024-05-01T10:00Z", "10")]
    [InlineData(@"yyyy-MM-dd HH:mm\Z", "2024-05-01 10:00Z", "10")]
    [InlineData("yyyy-MM-dd HH:mm 'UTC'", "2024-05-01 10:00 UTC", "10")]
    [InlineData("u", "2024-05-01 10:00:00Z", "10")]
    [InlineData("r", "Wed, 01 May 2024 10:00:00 GMT", "10")]
    [InlineData("yyyy-MM-dd HH:mm 'GMT'zzz", "2024-05-01 10:00 GMT+01:00", "09")]
    [InlineData("yyyy-MM-dd HH:mmK", "2024-05-01 10:00", "08")]
    [InlineData("o", "2024-05-01T10:00:00.0000000", "08")]
    [InlineData("excelDays", "45413.5", "10")]
    public void FormatThatSpellsUtc_OverrulesTheZone(string format, string text, string hour) =>
        Assert.Equal($"2024-05-01 {hour}:00:00", Read(text, format, TimeZoneInfo.FindSystemTimeZoneById("Europe/Paris")));

    [Theory]
    [InlineData("2024-05-01T00:00:00.000Z", "1:30", null)]
    [InlineData("2024-05-01 00:00-04:00", "01:30:00", null)]
    [InlineData("5/1/2024 12:00:00 AM", "12/30/1899 1:30:00 AM", "MM/dd/yyyy")]
    [InlineData("May 1, 2024, 0:00", "1970-01-01T01:30", null)]
    [InlineData("2024-05-01", "0 days 01:30:00", null)]
    [InlineData("20240501", "130", "yyyyMMdd HHmm")]
    [InlineData("5012024", "13000.0", "MMddyyyy HHmmss")]
    [InlineData("45413", "0.0625", "excelDays")]
    [InlineData("19844", "01:30", "epochDays")]
    public void DateAndClock_AreJoined(string date, string clock, string? format)
    {
        var reader = new TimeReader(format is null ? null : new(format), TimeZoneInfo.Utc);

        Assert.Equal(ValueStatus.Read, reader.Read(Encoding.UTF8.GetBytes(date), Encoding.UTF8.GetBytes(clock), out var time));
        Assert.Equal("2024-05-01 01:30:00", Show(time));
    }

    [Fact]
    public void RandomTimes_SurviveEveryFormat()
    {
        string[] formats =
        [
            "yyyy-MM-dd'T'HH:mm:sszzz",
            "ddd, d MMM yyyy HH:mm:ss zzz",
            "MMMM d, yyyy h:mm:ss tt zzz",
            "d.M.yyyy H:mm:ss zzz",
            "yyyyMMdd'T'HHmmsszzz",
        ];
        var random = new Random(2);
        for (var i = 0; i < 10_000; i++)
        {
            var instant = DateTimeOffset.FromUnixTimeSeconds(random.NextInt64(4_000_000_000));
            var time = instant.ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 56)));

            Assert.Equal(Show(time.UtcTicks), Read(time.ToString(formats[i % formats.Length], CultureInfo.InvariantCulture)));
        }
    }

    private static string Read(string text, string? format = null, TimeZoneInfo? zone = null)
    {
        var reader = new TimeReader(format is null ? null : new(format), zone ?? TimeZoneInfo.Utc);
        var status = reader.Read(Encoding.UTF8.GetBytes(text), out var time);
        return status == ValueStatus.Read ? Show(time) : status.ToString();
    }

    private static string Show(long ticks) =>
        new DateTime(ticks).ToString("yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
}
