using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage;

/// <summary>
/// Moves a worker's state between two places that are both held. The source is deleted only once the copy has been read back,
/// so a move that is interrupted loses nothing, and is finished by running it again.
/// </summary>
internal static class StateMove
{
    /// <summary>Gives the number of entries. The source must hold a state.</summary>
    /// <exception cref="PrivacyBudgetException">The target holds another state.</exception>
    /// <exception cref="InvalidDataException">One of the two is damaged.</exception>
    public static long Run(IHeldState source, IHeldState target, string targetName)
    {
        var present = Fingerprint.Of(target, StatePart.Main);
        if (present.Entries > 0 && present != Fingerprint.Of(source, StatePart.Main))
            throw StoreRefusals.Occupied(targetName);

        // Surveys without a main part are no state. So the main part is the last to arrive, and the first to go.
        var entries = Copy(source, target, StatePart.Surveys);
        entries += Copy(source, target, StatePart.Main);
        source.Erase(StatePart.Main);
        source.Erase(StatePart.Surveys);
        return entries;
    }

    private static long Copy(IHeldState source, IHeldState target, StatePart part)
    {
        using (var from = source.OpenStore(part))
        using (var to = target.OpenStore(part))
        {
            to.Write(() =>
            {
                to.Clear(prefix: "");
                foreach (var (section, key, value) in from.ReadAll())
                    to.Put(section, key, value);
            });
        }

        var copy = Fingerprint.Of(target, part);
        if (copy != Fingerprint.Of(source, part))
            throw new IOException("The copy differs from the state, which is therefore left where it was.");

        return copy.Entries;
    }

    // The sum of the entries' hashes, which does not depend on their order.
    private readonly record struct Fingerprint(long Entries, UInt128 Sum)
    {
        public static Fingerprint Of(IHeldState state, StatePart part)
        {
            using var store = state.OpenStore(part);
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            var print = default(Fingerprint);
            foreach (var (section, key, value) in store.ReadAll())
            {
                foreach (var field in (byte[][])[Encoding.UTF8.GetBytes(section), key, value])
                {
                    hash.AppendData(BitConverter.GetBytes(field.Length));
                    hash.AppendData(field);
                }

                var ofEntry = BinaryPrimitives.ReadUInt128LittleEndian(hash.GetHashAndReset());
                print = new(print.Entries + 1, unchecked(print.Sum + ofEntry));
            }

            return print;
        }
    }
}
