namespace RxPrivacy.Storage.Stores;

/// <summary>The two stores of a worker's state. Each has a thread of its own, which never waits for the other.</summary>
internal enum StatePart
{
    /// <summary>The engine, the offsets and the releases.</summary>
    Main,

    /// <summary>The surveys, by which the worker decides what is late.</summary>
    Surveys,
}
