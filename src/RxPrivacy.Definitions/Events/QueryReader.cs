using System.Text;
using RxPrivacy.Definitions.Inlets;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Reactive.Subscriptions;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// Works out what an object offers to one metric that is written in C#, by pushing it through the operators in front and the
/// metric's selectors. What they throw is counted, and costs that event's offer and nothing else.
/// </summary>
internal sealed class QueryReader(Query query, IInlet inlet, ItemHasher hasher, RejectionCounts rejections) : ISkipLog
{
    private readonly string _key = $"the key of {query.Spec.Name}";
    private readonly string _group = $"the group of {query.Spec.Name}";
    private readonly string _value = $"the value of {query.Spec.Name}";
    private readonly BoundsWatch _bounds = new(query.Spec, field: "", rejections);

    // Null until it is needed, and again once an operator in front has thrown, which ends an Rx subscription.
    private Action<object>? _push;
    private Contribution _offer;

    public string Name => query.Spec.Name;

    /// <summary>Whether any event has taken part.</summary>
    public bool AnyTaken { get; private set; }

    /// <summary>Why an event that its conditions let through was last left out, in a few words.</summary>
    public string? LastFault { get; private set; }

    public Contribution Read(object item)
    {
        _offer = default;
        _push ??= inlet.Connect(() => query.Tap(hasher, this, Take, OnErrorInFront));
        _push(item);
        return _offer;
    }

    public bool Skip(SkipReason reason) => reason switch
    {
        SkipReason.NotFinite => Fault(RejectionCause.InvalidNumber, _value),
        SkipReason.UnlistedKey => Fault(RejectionCause.UnlistedKey, _key),
        SkipReason.KeyTooLong => Fault(RejectionCause.KeyTooLong, _key),
        SkipReason.MissingGroup => Fault(RejectionCause.MissingField, _group),
        SkipReason.UnlistedGroup => Fault(RejectionCause.UnlistedGroup, _group),
        SkipReason.GroupTooLong => Fault(RejectionCause.KeyTooLong, _group),
        _ => Fault(RejectionCause.MissingField, _key),
    };

    // Its message may quote the event, so only its type is kept.
    public void Fail(Exception failure)
    {
        UserCode.BlameEvent(failure);
        Fault(RejectionCause.LambdaThrew, $"a lambda of {Name} ({failure.GetType().Name})");
    }

    private void Take(Contribution offer)
    {
        if (!offer.Present)
            return;

        // Keys are sent and published as UTF-8, in which all halves of surrogate pairs look alike.
        if (offer.Payload is string key && key.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF'))
            offer.Payload = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(key));

        _bounds.Watch(offer.Value);
        _offer = offer;
        AnyTaken = true;
    }

    private void OnErrorInFront(Exception failure)
    {
        _push = null;
        Fail(failure);
    }

    private bool Fault(RejectionCause cause, string subject)
    {
        rejections.Add(cause, subject);
        if (!AnyTaken)
            LastFault = $"{subject} is {cause.Describe()}";

        return false;
    }
}
