using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>A few fixed words, for looking up text that is nearly always none of them.</summary>
internal sealed class WordSet
{
    private readonly byte[][][] _byLength;

    public WordSet(IEnumerable<string> words)
    {
        var lengths = words.Distinct().Select(Encoding.UTF8.GetBytes).ToLookup(word => word.Length);
        var longest = lengths.Max(alike => alike.Key);
        _byLength = [.. Enumerable.Range(0, longest + 1).Select(length => lengths[length].ToArray())];
    }

    /// <summary>Each word in small letters, with a capital, and in capitals.</summary>
    public static IEnumerable<string> InEachCase(params string[] words) =>
        words.SelectMany(word => new[] { word, char.ToUpperInvariant(word[0]) + word[1..], word.ToUpperInvariant() });

    public bool Contains(ReadOnlySpan<byte> text)
    {
        if (text.Length >= _byLength.Length)
            return false;

        foreach (var word in _byLength[text.Length])
        {
            if (text[0] == word[0] && text.SequenceEqual(word))
                return true;
        }

        return false;
    }
}
