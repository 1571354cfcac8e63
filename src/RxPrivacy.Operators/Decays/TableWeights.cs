namespace RxPrivacy.Decays;

/// <summary>A weight for each age up to some length, and 0 after.</summary>
internal sealed record TableWeights : Weights
{
    private readonly double[] _table;

    // Running sums of the weights, of their squares and of their fourth powers: those of a power are at power / 2.
    private readonly double[][] _sums;

    public TableWeights(double[] table)
    {
        _table = table;
        _sums = [RunningSums(1), RunningSums(2), RunningSums(4)];
    }

    public override long Reach => _table.Length;

    public bool NeverRises => _table.Zip(_table.Skip(1)).All(pair => pair.First >= pair.Second);

    // The same array, not the same numbers: a table can be a million long.
    public bool Equals(TableWeights? other) => ReferenceEquals(_table, other?._table);

    public override int GetHashCode() => _table.GetHashCode();

    public override double At(long age) => age < Reach ? _table[age] : 0;

    public override double Sum(long age, long span) => span == 1 ? At(age) : SumOfPowers(1, age, span);

    // These weights may rise with age.
    public override double LargestMean(long age, long span) => 1;

    public override double Powers(int power, long age, long span, long blocks)
    {
        if (span == 1)
            return SumOfPowers(power, age, blocks);

        var sum = 0.0;
        for (var block = 0L; block < blocks && age < Reach; block++)
        {
            var square = SquaredWeight(age, span);
            sum += power == 2 ? square : square * square;
            age += span;
        }

        return sum;
    }

    public override double MeanEnergy(long span)
    {
        var sum = 0.0;
        for (var age = 0; age < Reach; age++)
            sum += SquaredWeight(age, span);

        return sum / span / span;
    }

    private double SquaredWeight(long age, long span)
    {
        var weight = SumOfPowers(1, age, span);
        return weight * weight;
    }

    // Σ weight^power over some ages in a row. The power is 1, 2 or 4.
    private double SumOfPowers(int power, long age, long count)
    {
        var sums = _sums[power / 2];
        return sums[Math.Min(age + count, Reach)] - sums[Math.Min(age, Reach)];
    }

    private double[] RunningSums(int power)
    {
        var sums = new double[_table.Length + 1];
        for (var age = 0; age < _table.Length; age++)
            sums[age + 1] = sums[age] + Math.Pow(_table[age], power);

        return sums;
    }
}
