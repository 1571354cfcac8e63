using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Voting;

/// <summary>
/// The outcome of one question.
/// <para>Guarantees: it holds only public facts and noised numbers.</para>
/// <para>The caller must: nothing. Whatever is worked out from it stays private.</para>
/// </summary>
/// <param name="Grid">The bins.</param>
/// <param name="Counts">The votes in each.</param>
/// <param name="NoiseScale">The scale of each count's Laplace noise: one over the question's ε.</param>
internal sealed record NoisedVotes(VoteGrid Grid, NoisedRow Counts, double NoiseScale);
