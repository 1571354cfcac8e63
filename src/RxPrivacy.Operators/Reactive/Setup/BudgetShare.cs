using RxPrivacy.Guards;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Specs;

namespace RxPrivacy;

/// <summary>
/// A part of a pipeline's budget, to give to an operator. It costs nothing until the operator is subscribed to, and is
/// then charged for each subscription. It also carries what any kind of metric can have: groups, and a cap of its own.
/// Each method returns a new share, and the operator checks that the settings suit it.
/// </summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class BudgetShare<T>
{
    internal BudgetShare(PrivacyPipeline<T> pipeline, MetricSpec spec, bool isNamed, GroupField<T>[] groupFields)
    {
        Pipeline = pipeline;
        Spec = spec;
        IsNamed = isNamed;
        GroupFields = groupFields;
    }

    internal PrivacyPipeline<T> Pipeline { get; }

    /// <summary>The settings that it gives its metric. The operator adds the kind and the rest.</summary>
    internal MetricSpec Spec { get; }

    /// <summary>False when its name is only its number.</summary>
    internal bool IsNamed { get; }

    internal GroupField<T>[] GroupFields { get; }

    /// <summary>
    /// Breaks the metric down by public groups. Each step then gives a release for each group, in the order listed, with its
    /// <see cref="PrivateValue.Group"/>. Call it again for a further field: all combinations are released.
    /// </summary>
    /// <remarks>Under a clock, any number of groups cost the noise of one.</remarks>
    /// <typeparam name="TGroup">The type of the groups. A release names its group by the invariant text.</typeparam>
    /// <param name="group">An event's group.</param>
    /// <param name="groups">The groups to release. Events of other groups are skipped.</param>
    /// <returns>The share.</returns>
    public BudgetShare<T> By<TGroup>(Func<T, TGroup?> group, IEnumerable<TGroup> groups)
        where TGroup : notnull
    {
        ArgumentNullException.ThrowIfNull(group);
        ArgumentNullException.ThrowIfNull(groups);
        return By(new ListedGroupField<T, TGroup>(group, groups));
    }

    /// <summary>
    /// Breaks the metric down by groups that a private test finds common enough. Each step then gives a release for each group
    /// that has been selected so far, sorted by group. The pipeline needs a <see cref="PrivacyPipeline{T}.Delta"/>.
    /// </summary>
    /// <param name="group">An event's group. Call this again for a further field.</param>
    /// <returns>The share.</returns>
    public BudgetShare<T> By(Func<T, string?> group)
    {
        ArgumentNullException.ThrowIfNull(group);
        return By(new UnlistedGroupField<T>(group));
    }

    /// <summary>
    /// Gives the metric limits of its own for each user in each period of the pipeline's <see cref="PrivacyPipeline{T}.User"/>.
    /// They count the events that the metric would use, in order of time, and one that would break a limit is left out.
    /// Lower limits mean less noise.
    /// </summary>
    /// <param name="maxEvents">The events in all; the pipeline's cap unless given.</param>
    /// <param name="maxPerKey">The events in one group, or in one key of a histogram within a group.</param>
    /// <param name="maxKeys">How many such groups or keys.</param>
    /// <param name="maxTotal">
    /// For a count, a sum or a histogram: the sum of the clamped values' sizes. The event that crosses it is cut down to what
    /// is left.
    /// </param>
    /// <returns>The share.</returns>
    public BudgetShare<T> Capped(int? maxEvents = null, int? maxPerKey = null, int? maxKeys = null, double? maxTotal = null)
    {
        var earlier = Spec.Cap;
        var cap = new MetricCap(
            maxEvents ?? earlier.MaxEvents,
            maxPerKey ?? earlier.MaxPerKey,
            maxKeys ?? earlier.MaxKeys,
            maxTotal ?? earlier.MaxTotal);
        return With(Spec with { Cap = cap });
    }

    /// <summary>Never selects a key or a group that has fewer different users than this, whatever the noise.</summary>
    /// <param name="users">The least number of users, from 1 to 1,000,000.</param>
    /// <returns>The share.</returns>
    public BudgetShare<T> MinUsers(int users) => With(Spec with { MinUsers = users });

    /// <summary>Raises values and interval ends below zero to zero. That is for display: it biases small values upward.</summary>
    /// <returns>The share.</returns>
    public BudgetShare<T> NonNegative() => With(Spec with { NonNegative = true });

    /// <summary>The same share, for an operator behind a <c>Select</c> that gives another type.</summary>
    /// <typeparam name="TResult">The type that the operator takes.</typeparam>
    /// <returns>The share.</returns>
    /// <exception cref="InvalidOperationException">
    /// The share has groups, or the pipeline's own selectors read a time or a user from each event. A durable pipeline has
    /// none such.
    /// </exception>
    public BudgetShare<TResult> For<TResult>() => GroupFields is []
        ? new(Pipeline.Retyped<TResult>(), Spec, IsNamed, groupFields: [])
        : throw new InvalidOperationException($"This share reads a group from each {typeof(T).Name}. Call By after For.");

    private BudgetShare<T> With(MetricSpec spec) => new(Pipeline, spec, IsNamed, GroupFields);

    private BudgetShare<T> By(GroupField<T> field)
    {
        GroupField<T>[] fields = [.. GroupFields, field];
        var listed = fields.Select(each => each.Listed).Where(values => values.Count > 0).ToList();
        var isOneKind = listed.Count == 0 || listed.Count == fields.Length;
        Require.That(isOneKind, "groups", "List the groups of every field, or of none.");
        var groups = new Grouping(fields.Length, listed, isList: false);
        var identity = new Dictionary<string, string> { ["groups"] = string.Join(' ', listed.Select(TextDigest.Of)) };
        return new(Pipeline, Spec with { Groups = groups, Identity = identity }, IsNamed, fields);
    }
}

/// <summary>What one subscription was charged.</summary>
/// <param name="Name">The name of its share.</param>
/// <param name="Share">Its fraction of the whole budget.</param>
public readonly record struct BudgetCharge(string Name, double Share);
