namespace RxPrivacy.Storage.Sqlite;

/// <summary>Whose state a database holds. The number is its application id, which tells it from all other databases.</summary>
internal enum StoreKind
{
    /// <summary>"RxPr" in ASCII.</summary>
    Worker = 0x52785072,

    /// <summary>"RxPk" in ASCII: an Rx pipeline's, through <c>KeepStateIn</c>.</summary>
    Kept = 0x5278506b,
}
