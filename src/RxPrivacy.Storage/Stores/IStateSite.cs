namespace RxPrivacy.Storage.Stores;

/// <summary>The place where one worker's state is kept. A call that reaches it may throw <see cref="IOException"/>.</summary>
internal interface IStateSite : IDisposable
{
    /// <summary>What messages call it, after "the state in". It is never a connection string.</summary>
    string Name { get; }

    /// <summary>Whether something holds the state. It changes nothing.</summary>
    bool IsInUse();

    /// <summary>Takes the state for the caller alone, and creates it if need be. Null if it has to be waited for.</summary>
    /// <param name="onSlowAnswer">Is called now and again by a thread that a server keeps waiting for a part.</param>
    /// <exception cref="PrivacyBudgetException">Another holds it, and this is no place for a standby.</exception>
    IHeldState? TryHold(Action<StatePart>? onSlowAnswer = null);

    /// <summary>Opens the main part for reading only, without holding or changing it. Null if there is none.</summary>
    IDurableStore? Inspect();
}
