using System.Text;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class PlainTimeTests
{
    private static readonly string[] Samples =
    [
        "2024-01-31T23:59:59", "2024-02-29 00:00:00Z", "0001-01-01T00:00:00.5", "9999-12-31T23:59:59.9999999Z",
        "1900-02-28T12:30:45.123Z", "2023-11-30T20:00:00.Z",
    ];

    [Fact]
    public void WhateverItTakes_IsReadAsTheFullParserReadsIt_InAnyOrderOfDates()
    {
        const string Characters = "00112233456789-:/.,+ TtZzP\0é";
        var random = new Random(1);
        var taken = 0;
        for (var trial = 0; trial < 300_000; trial++)
        {
            var text = new StringBuilder(Samples[trial % Samples.Length]);
            for (var edits = random.Next(4); edits > 0; edits--)
            {
                var place = random.Next(text.Length);
                text.Remove(place, random.Next(8) == 0 ? 0 : 1);
                text.Insert(place, Characters[random.Next(Characters.Length)].ToString(), random.Next(8) == 0 ? 0 : 1);
            }

            var bytes = Encoding.UTF8.GetBytes(text.ToString());
            if (!PlainTime.TryParse(bytes, out var quick, out var isUtc))
                continue;

            taken++;
            foreach (var order in Enum.GetValues<DateOrder>())
            {
                var status = DateText.Parse(bytes, order, out var local, out var offset);
                Assert.Equal((ValueStatus.Read, quick, isUtc ? 0 : (long?)null), (status, local, offset));
            }
        }

        Assert.InRange(taken, 80_000, 200_000);
    }
}
