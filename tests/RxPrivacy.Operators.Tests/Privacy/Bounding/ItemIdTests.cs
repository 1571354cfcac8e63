using System.Runtime.InteropServices;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Operators.Tests.Privacy.Bounding;

public sealed class ItemIdTests
{
    private static readonly byte[] Counting = [.. Enumerable.Range(0, 64).Select(i => (byte)i)];
    private static readonly ItemHasher Hasher = new(Counting.AsSpan(0, 16));

    // The values are those of `openssl mac -macopt size:16 SIPHASH` for the bytes 0, 1, 2 and so on.
    [Theory]
    [InlineData(0, "A3817F04BA25A8E66DF67214C7550293")]
    [InlineData(7, "A1F1EBBED8DBC153C0B84AA61FF08239")]
    [InlineData(8, "3B62A9BA6258F5610F83E264F31497B4")]
    [InlineData(9, "264499060AD9BAABC47F8B02BB6D71ED")]
    [InlineData(12, "D626B266905EF35882634DF68532C125")]
    [InlineData(15, "5493E99933B0A8117E08EC0F97CFC3D9")]
    [InlineData(63, "5150D1772F50834A503E069A973FBD7C")]
    public void Hash_IsSipHash128(int length, string expected) =>
        Assert.Equal(expected, Convert.ToHexString(MemoryMarshal.AsBytes([Hasher.Hash(Counting.AsSpan(0, length))])));

    [Fact]
    public void EqualIds_HashAlike()
    {
        Assert.Equal(Of(0.0), Of(-0.0));
        Assert.Equal(Of(1.50m), Of(1.5m));
        Assert.Equal(Of(Sale.Start), Of(Sale.Start.ToOffset(TimeSpan.FromHours(2))));
        Assert.Equal(Of(("a", 1)), Of(("a", 1)));
        Assert.Equal(Of(new string('é', 500)), Of(new string('é', 500)));
    }

    [Fact]
    public void DifferentIds_HashApart()
    {
        Assert.NotEqual(Of(("ab", "c")), Of(("a", "bc")));
        Assert.NotEqual(Of("a\uD83D"), Of("a\uD83E"));
        Assert.NotEqual(Of((1, 2)), Of((2, 1)));
        Assert.NotEqual(Of(new string('é', 500) + "a"), Of(new string('é', 500) + "b"));
        Assert.NotEqual(Hasher.Hash("a"), new ItemHasher(ItemHasher.NewKey()).Hash("a"));
    }

    private static ItemId Of<T>(T id) =>
        ItemIds.TryHash(Hasher, id, out var hash) ? hash : throw new ArgumentNullException(nameof(id));
}
