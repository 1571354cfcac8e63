namespace RxPrivacy.Tests;

/// <summary>Damages good input at random, for seeded fuzz tests.</summary>
internal static class Mutations
{
    // Bytes that mean something in JSON, in CSV, in a number or in a time.
    private static ReadOnlySpan<byte> Meaningful => "\"\\{}[],;:|.-+/eETZ0199 \t\r\n\0"u8;

    /// <summary>A copy with one to three edits: bytes changed, inserted, repeated or removed.</summary>
    public static byte[] Of(byte[] original, Random random)
    {
        List<byte> bytes = [.. original];
        for (var edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            var length = Math.Min(bytes.Count - at, random.Next(1, 12));
            var meaningful = Meaningful[random.Next(Meaningful.Length)];
            switch (random.Next(7))
            {
                case 0:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 1:
                    bytes[at] = meaningful;
                    break;
                case 2:
                    bytes.Insert(at, meaningful);
                    break;
                case 3:
                    var longestRun = random.Next(2) == 0 ? 30 : 500;
                    bytes.InsertRange(at, Enumerable.Repeat(meaningful, random.Next(1, longestRun)));
                    break;
                case 4:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 5:
                    bytes.RemoveRange(at, length);
                    break;
                default:
                    bytes.RemoveAt(at);
                    break;
            }
        }

        return [.. bytes];
    }
}
