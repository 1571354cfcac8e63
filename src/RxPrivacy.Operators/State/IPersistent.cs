namespace RxPrivacy.State;

/// <summary>Something with state. One method both saves and loads it, so that the two cannot drift apart.</summary>
internal interface IPersistent
{
    void Persist(Archive archive);
}
