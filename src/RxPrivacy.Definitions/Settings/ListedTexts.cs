using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Settings;

/// <summary>A list of public keys or groups in the pipeline file.</summary>
internal static class ListedTexts
{
    /// <summary>The values as written; none if the setting is absent.</summary>
    public static IReadOnlyList<ListedValue> From(Setting setting, string what)
    {
        var values = setting.List(ListedValue.From);
        setting.Require(values.Count <= Limits.Keys, $"lists more than the limit of 1,000,000 {what}.");
        if (PlaceOfRepeat(values) is { } place)
            throw setting.Items()[place].Error($"\"{values[place].Text}\" is listed twice, perhaps in another spelling.");

        return values;
    }

    public static IReadOnlyList<string> Texts(this IEnumerable<ListedValue> values) => [.. values.Select(value => value.Text)];

    /// <summary>Stands for the list in stored state, so its form must not change.</summary>
    public static string DigestOf(IReadOnlyList<string> texts)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(texts.Select(KeyText.Canonical));
        return Convert.ToHexStringLower(SHA256.HashData(json));
    }

    private static int? PlaceOfRepeat(IReadOnlyList<ListedValue> values)
    {
        // The first place of each canonical form, and the spellings of any values that share one.
        Dictionary<string, int> firsts = new(values.Count);
        HashSet<string> alike = [];
        foreach (var (place, value) in values.Index())
        {
            // A text that is its own form is not kept twice: there may be a million.
            var form = KeyText.Canonical(value.Text);
            var isFirst = firsts.TryAdd(form == value.Text ? value.Text : form, place);
            if (!isFirst && Repeats(value, values[firsts[form]], alike))
                return place;
        }

        return null;
    }

    // The texts "1" and "1.0" differ, but 1 and 1.0 do not.
    private static bool Repeats(ListedValue value, ListedValue first, HashSet<string> spellings)
    {
        spellings.Add(Encoding.UTF8.GetString(first.Spelling));
        var isNumber = value.WrittenAs == WrittenAs.Number || first.WrittenAs == WrittenAs.Number;
        return isNumber || !spellings.Add(Encoding.UTF8.GetString(value.Spelling));
    }
}
