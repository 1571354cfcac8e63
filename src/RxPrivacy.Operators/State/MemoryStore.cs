using System.Security.Cryptography;
using System.Text;

namespace RxPrivacy.State;

/// <summary>
/// A store in memory that can be turned into bytes and back: a mark, a format version, the entries, a checksum.
/// It is not safe to share between threads.
/// </summary>
internal sealed class MemoryStore : IStateStore, IAtomicStore
{
    // The bytes "RXPV".
    private const int Mark = 0x56505852;
    private const int FormatVersion = 2;
    private const int HeaderLength = 2 * sizeof(int);

    // By section, and then by the key in Base64, because arrays do not compare by their content.
    private readonly Dictionary<string, Dictionary<string, byte[]>> _sections = [];

    public static MemoryStore FromBytes(ReadOnlySpan<byte> bytes)
    {
        var body = bytes[..Math.Max(0, bytes.Length - SHA256.HashSizeInBytes)];
        if (body.Length < HeaderLength || BitConverter.ToInt32(body) != Mark)
            throw new InvalidDataException("These bytes are not the saved state of a privacy pipeline.");

        var checksum = bytes[body.Length..];
        if (!checksum.SequenceEqual(SHA256.HashData(body)))
            throw Archive.Damaged("its checksum is wrong");

        // Each part of an older state says so itself, and is read in its own way.
        if (BitConverter.ToInt32(body[sizeof(int)..]) is not (>= 1 and <= FormatVersion))
            throw new InvalidDataException("The state was saved by a newer version of RxPrivacy. Upgrade to open it.");

        var store = new MemoryStore();
        using var reader = new BinaryReader(new MemoryStream(body[HeaderLength..].ToArray()), Encoding.UTF8);
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            var section = reader.ReadString();
            var key = ReadWithLength(reader);
            var value = ReadWithLength(reader);
            store.Put(section, key, value);
        }

        return store;
    }

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes, Encoding.UTF8);
        writer.Write(Mark);
        writer.Write(FormatVersion);
        foreach (var section in _sections.Keys)
        {
            foreach (var (key, value) in Read(section))
            {
                writer.Write(section);
                WriteWithLength(writer, key);
                WriteWithLength(writer, value);
            }
        }

        var body = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        writer.Write(SHA256.HashData(body));
        return bytes.ToArray();
    }

    public void CopyTo(IStateStore other)
    {
        foreach (var section in _sections.Keys)
        {
            foreach (var (key, value) in Read(section))
                other.Put(section, key, value);
        }
    }

    public TResult Read<TResult>(Func<IStateStore, TResult> read) => read(this);

    public void Write(Action<IStateStore> change) => change(this);

    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section)
    {
        if (!_sections.TryGetValue(section, out var entries))
            return [];

        return entries.Select(entry => (Convert.FromBase64String(entry.Key), entry.Value));
    }

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        if (!_sections.TryGetValue(section, out var entries))
        {
            entries = [];
            _sections[section] = entries;
        }

        entries[Convert.ToBase64String(key)] = value.ToArray();
    }

    public void Delete(string section, ReadOnlySpan<byte> key)
    {
        if (_sections.TryGetValue(section, out var entries))
            entries.Remove(Convert.ToBase64String(key));
    }

    public void Clear(string prefix)
    {
        foreach (var section in SectionsUnder(prefix))
            _sections.Remove(section);
    }

    private static byte[] ReadWithLength(BinaryReader reader) => reader.ReadBytes(reader.Read7BitEncodedInt());

    private static void WriteWithLength(BinaryWriter writer, byte[] bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    private List<string> SectionsUnder(string prefix) =>
        [.. _sections.Keys.Where(section => section.StartsWith(prefix, StringComparison.Ordinal))];
}
