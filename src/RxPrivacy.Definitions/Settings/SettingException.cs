namespace RxPrivacy.Definitions.Settings;

/// <summary>A pipeline's settings are unknown, missing, malformed or contradictory.</summary>
/// <param name="setting">The setting at fault as a user spells it, such as <c>metrics[2].window</c>, or the file.</param>
/// <param name="problem">What is wrong, and what to write instead.</param>
internal sealed class SettingException(string setting, string problem) : InvalidOperationException($"{setting}: {problem}")
{
    public string Setting => setting;

    /// <summary>Runs code that checks its arguments, and reports one that it refuses as a setting at fault.</summary>
    /// <param name="settingOf">The setting, as a user spells it, that a parameter's name stands for.</param>
    /// <param name="check">The code.</param>
    public static T Naming<T>(Func<string, string> settingOf, Func<T> check)
    {
        try
        {
            return check();
        }
        catch (ArgumentException refusal) when (refusal.ParamName is { } name)
        {
            // .NET ends the message with "(Parameter 'name')". An exception with no message of its own gives just that.
            var suffix = new ArgumentException("", name).Message;
            var complaint = refusal.Message.Replace(suffix, "", StringComparison.Ordinal);
            throw new SettingException(settingOf(name), complaint);
        }
    }
}
