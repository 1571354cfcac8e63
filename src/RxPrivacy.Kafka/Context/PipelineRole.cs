namespace RxPrivacy.Kafka;

/// <summary>Which part of a pipeline a process runs.</summary>
public enum PipelineRole
{
    /// <summary>All of it: reading, noise and publishing.</summary>
    Standalone,

    /// <summary>Decodes a share of the input and forwards it to the releaser. Run any number; they keep no state.</summary>
    Reader,

    /// <summary>Takes the readers' batches, adds the noise and publishes. Run exactly one.</summary>
    Releaser,
}
