namespace RxPrivacy.Storage.Stores;

/// <summary>One entry of a store.</summary>
internal readonly record struct StoredEntry(string Section, byte[] Key, byte[] Value)
{
    /// <summary>The version of the tables, and of all that the engine and its drivers put in them.</summary>
    public const int FormatVersion = 2;
}
