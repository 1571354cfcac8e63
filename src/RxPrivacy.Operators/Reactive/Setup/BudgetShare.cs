using RxPrivacy.Numerics;

namespace RxPrivacy;

/// <summary>
/// A part of a pipeline's budget, to give to an operator. It costs nothing until the operator is subscribed to, and is
/// then charged for each subscription.
/// </summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class BudgetShare<T>
{
    internal BudgetShare(PrivacyPipeline<T> pipeline, Fraction fraction, string name, bool isNamed, Mechanism mechanism)
    {
        Pipeline = pipeline;
        Fraction = fraction;
        Name = name;
        IsNamed = isNamed;
        Mechanism = mechanism;
    }

    internal PrivacyPipeline<T> Pipeline { get; }

    internal Fraction Fraction { get; }

    internal string Name { get; }

    /// <summary>False when <see cref="Name"/> is only its number.</summary>
    internal bool IsNamed { get; }

    internal Mechanism Mechanism { get; }

    /// <summary>The same share, for an operator behind a <c>Select</c> that gives another type.</summary>
    /// <typeparam name="TResult">The type that the operator takes.</typeparam>
    /// <returns>The share.</returns>
    /// <exception cref="InvalidOperationException">
    /// The pipeline's own selectors read a time or a user from each event. A durable pipeline has none such.
    /// </exception>
    public BudgetShare<TResult> For<TResult>() => new(Pipeline.Retyped<TResult>(), Fraction, Name, IsNamed, Mechanism);
}

/// <summary>What one subscription was charged.</summary>
/// <param name="Name">The name of its share.</param>
/// <param name="Share">Its fraction of the whole budget.</param>
public readonly record struct BudgetCharge(string Name, double Share);
