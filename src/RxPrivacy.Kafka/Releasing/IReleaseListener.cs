namespace RxPrivacy.Kafka.Releasing;

/// <summary>Is told, on the pipeline's thread, of what the output topic has taken.</summary>
internal interface IReleaseListener
{
    void OnRelease(byte[] json);

    /// <summary>Every tick of which a release has come is now complete.</summary>
    void OnWholeTicks();

    /// <summary>This worker has lost the state, perhaps in the middle of a tick. It will miss what others publish.</summary>
    void OnTurnLost();
}
