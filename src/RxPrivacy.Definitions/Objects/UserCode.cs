namespace RxPrivacy.Definitions.Objects;

/// <summary>Tells an event's own fault from the process's, when a program's lambda, converter or deserialiser throws.</summary>
internal static class UserCode
{
    // Far more than reading a record of the largest size should take.
    private const int RoomForAnEvent = 64 << 20;

    /// <summary>
    /// Throws if the heap is full, since passing the event over would then depend on other events. Otherwise the event is to
    /// blame, also for a lack of memory: a record can state any length, and must not stop the pipeline by that.
    /// </summary>
    public static void BlameEvent(Exception failure)
    {
        if (failure.GetBaseException() is OutOfMemoryException)
            GC.KeepAlive(GC.AllocateUninitializedArray<byte>(RoomForAnEvent));
    }
}
