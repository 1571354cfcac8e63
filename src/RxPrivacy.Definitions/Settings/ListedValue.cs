using System.Text;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>How a single value was written in the settings.</summary>
internal enum WrittenAs
{
    /// <summary>The environment and a host's configuration keep no types.</summary>
    Unknown,
    Text,
    Number,
    Flag,
}

/// <summary>
/// A key, a group or a condition's value. As a number it stands for any spelling of it, and as text for itself.
/// </summary>
internal readonly record struct ListedValue(string Text, WrittenAs WrittenAs)
{
    /// <summary>The text as an event's must be, once both have their <see cref="KeyText.Spelling"/>.</summary>
    public byte[] Spelling => KeyText.Spelling(Encoding.UTF8.GetBytes(Text)).ToArray();

    /// <exception cref="SettingException">It has no canonical form, so that no event could be matched with it.</exception>
    public static ListedValue From(Setting setting)
    {
        var text = setting.RequiredText();
        KeyText.Canonical(text, out var fault);
        if (fault is { } cause)
            throw setting.Error($"is {cause.Describe()}.");

        return new(text, setting.WrittenAs);
    }
}
