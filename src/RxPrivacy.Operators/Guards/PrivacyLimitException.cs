namespace RxPrivacy;

/// <summary>The data outgrew a stated memory limit, and the pipeline stopped rather than forget any of it.</summary>
public sealed class PrivacyLimitException : InvalidOperationException
{
    internal PrivacyLimitException(string message)
        : base(message)
    {
    }
}
