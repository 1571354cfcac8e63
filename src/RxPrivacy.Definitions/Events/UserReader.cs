using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>Reads an event's user: the id in the first field of <c>user.field</c> that names somebody.</summary>
internal sealed class UserReader(IReadOnlyList<string> names, FieldSet fields, IdHasher hasher)
{
    private readonly IdReader[] _ids =
        [.. names.Select(name => new IdReader(fields.Named(name, "user.field"), hasher, fields.Rejections))];

    /// <summary>Gives the user and returns null, or returns why the event has none.</summary>
    public RejectionCause? Read(out ItemId user)
    {
        user = default;
        var fault = RejectionCause.MissingUser;
        for (var place = 0; place < _ids.Length; place++)
        {
            if (_ids[place].TryRead(out var id))
            {
                user = place == 0 ? id : hasher.InField(place, id);
                return null;
            }

            // An id that is there and cannot be read may be someone's. Under the next field they would get a second cap.
            var absence = _ids[place].Absence;
            if (absence == RejectionCause.Placeholder)
                fault = RejectionCause.PlaceholderUser;
            else if (absence != RejectionCause.MissingField)
                return Unreadable(_ids[place].Field, absence);
        }

        return fault;
    }

    private RejectionCause Unreadable(Field field, RejectionCause absence) => absence switch
    {
        RejectionCause.CannotNormalize => fields.Doubt(field, absence, RejectionCause.CannotNormalizeEvent),
        RejectionCause.TooManyMarks => RejectionCause.TooManyMarksInUser,
        RejectionCause.BrokenText => RejectionCause.InvalidJson,
        _ => RejectionCause.NestedUser,
    };
}
