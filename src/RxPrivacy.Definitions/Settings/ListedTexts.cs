using System.Security.Cryptography;
using System.Text.Json;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Settings;

/// <summary>A list of public keys or groups in the pipeline file.</summary>
internal static class ListedTexts
{
    /// <summary>The texts as written; none if the setting is absent.</summary>
    public static IReadOnlyList<string> From(Setting setting, string what)
    {
        HashSet<string> seen = [];
        return setting.List(item =>
        {
            var text = item.RequiredText();
            if (!seen.Add(KeyText.Canonical(text)))
                throw item.Error($"\"{text}\" is listed twice, perhaps in another spelling.");

            setting.Require(seen.Count <= Limits.Keys, $"lists more than the limit of 1,000,000 {what}.");
            return text;
        });
    }

    /// <summary>Stands for the list in stored state, so its form must not change.</summary>
    public static string DigestOf(IReadOnlyList<string> texts)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(texts.Select(KeyText.Canonical));
        return Convert.ToHexStringLower(SHA256.HashData(json));
    }
}
