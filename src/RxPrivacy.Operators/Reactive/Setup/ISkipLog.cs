namespace RxPrivacy.Reactive.Setup;

/// <summary>Is told of each event that a metric's selectors could not use.</summary>
internal interface ISkipLog
{
    /// <summary>Notes a skipped event. Returns false, so that a caller can note one and refuse it in one statement.</summary>
    bool Skip(SkipReason reason);

    /// <summary>Notes an event on which a selector threw.</summary>
    void Fail(Exception failure);
}
