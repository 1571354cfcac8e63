using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Input;

/// <summary>Takes decoded events, late or not.</summary>
internal interface IEventSink
{
    /// <summary>Takes an event of the record at the cursor's next offset. Its time is in <see cref="DateTime.Ticks"/>.</summary>
    void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions);
}
