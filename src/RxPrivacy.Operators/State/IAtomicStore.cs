namespace RxPrivacy.State;

/// <summary>A store that is reached one whole reading or writing at a time. The view that it lends is good until then.</summary>
internal interface IAtomicStore
{
    TResult Read<TResult>(Func<IStateStore, TResult> read);

    /// <summary>Makes all the changes or none. A store on disk has them there when this returns.</summary>
    void Write(Action<IStateStore> change);
}
