namespace RxPrivacy.Kafka.Decoding.Framing;

/// <summary>How a record names its schema: by a GUID if it has one, and otherwise by an id. The default names none.</summary>
internal readonly record struct SchemaName(int Id, Guid? Guid)
{
    /// <summary>Whether a registry could have such a schema. Its ids begin at 1.</summary>
    public bool IsPossible => Guid is not null || Id > 0;
}
