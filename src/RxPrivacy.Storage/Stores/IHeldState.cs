namespace RxPrivacy.Storage.Stores;

/// <summary>A worker's state, which nobody else can write until this is disposed or lost.</summary>
internal interface IHeldState : IDisposable
{
    /// <summary>Cancelled soon after the hold is lost. Safety does not rest on it: the stores refuse anyway.</summary>
    CancellationToken Lost { get; }

    /// <summary>Finds out whether it is still held at this moment.</summary>
    bool IsHeld();

    /// <summary>What a message calls a part, at the start of a sentence.</summary>
    string NameOf(StatePart part);

    /// <summary>Opens a part after checking all of it, or creates it.</summary>
    /// <exception cref="InvalidDataException">It is damaged.</exception>
    /// <exception cref="PrivacyBudgetException">It is not a state, or has another format.</exception>
    IDurableStore OpenStore(StatePart part);

    /// <summary>Deletes a part. Its store must be closed.</summary>
    void Erase(StatePart part);
}
