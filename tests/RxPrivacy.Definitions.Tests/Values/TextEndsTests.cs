using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class TextEndsTests
{
    [Fact]
    public void AtEachLength_EveryByteCounts()
    {
        byte[][] plain = [.. Enumerable.Range(0, 40).Select(length => Enumerable.Repeat((byte)'a', length).ToArray())];
        byte[][] changed = [.. plain.SelectMany(text => text.Select((_, place) => WithHighByte(text, place)))];
        var table = new KeyTable([.. plain, .. changed]);

        Assert.All(plain, text => Assert.True(AsciiText.IsAscii(text)));
        Assert.All(changed, text => Assert.False(AsciiText.IsAscii(text)));
        Assert.Equal(Enumerable.Range(0, plain.Length + changed.Length), plain.Concat(changed).Select(key => table.IndexOf(key)));
    }

    private static byte[] WithHighByte(byte[] text, int place) => [.. text[..place], 0xE1, .. text[(place + 1)..]];
}
