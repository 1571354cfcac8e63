namespace RxPrivacy.Definitions.Settings;

/// <summary>A pipeline's settings are unknown, missing, malformed or contradictory.</summary>
/// <param name="setting">The setting at fault as a user spells it, such as <c>metrics[2].window</c>, or the file.</param>
/// <param name="problem">What is wrong, and what to write instead.</param>
internal sealed class SettingException(string setting, string problem) : InvalidOperationException($"{setting}: {problem}")
{
    public string Setting => setting;

    /// <summary>Runs one of the core's checks, and names its complaint as the pipeline file does.</summary>
    public static T Naming<T>(Func<string, string> setting, Func<T> check)
    {
        try
        {
            return check();
        }
        catch (ArgumentException refusal) when (refusal.ParamName is { } name)
        {
            var suffix = new ArgumentException("", name).Message;
            throw new SettingException(setting(name), refusal.Message.Replace(suffix, "", StringComparison.Ordinal));
        }
    }
}
