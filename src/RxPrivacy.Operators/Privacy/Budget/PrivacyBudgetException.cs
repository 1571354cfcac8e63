namespace RxPrivacy;

/// <summary>Something was refused because it would spend more than the budget, or measure the same events again.</summary>
public sealed class PrivacyBudgetException : InvalidOperationException
{
    internal PrivacyBudgetException(string message)
        : base(message)
    {
    }
}
