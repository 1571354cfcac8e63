using RxPrivacy.Numerics;

namespace RxPrivacy;

/// <summary>
/// A part of a pipeline's budget, to give to an operator. It costs nothing until the operator is subscribed to, and is
/// then charged for each subscription.
/// </summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class BudgetShare<T>
{
    internal BudgetShare(PrivacyPipeline<T> pipeline, Fraction fraction, string name, Mechanism mechanism)
    {
        Pipeline = pipeline;
        Fraction = fraction;
        Name = name;
        Mechanism = mechanism;
    }

    internal PrivacyPipeline<T> Pipeline { get; }

    internal Fraction Fraction { get; }

    internal string Name { get; }

    internal Mechanism Mechanism { get; }
}

/// <summary>What one subscription was charged.</summary>
/// <param name="Name">The name of its share.</param>
/// <param name="Share">Its fraction of the whole budget.</param>
public readonly record struct BudgetCharge(string Name, double Share);
