namespace RxPrivacy.Kafka.Checking;

/// <summary>In rising order of gravity.</summary>
internal enum Verdict
{
    Ok,

    /// <summary>A worker would run, and say this.</summary>
    Warning,

    /// <summary>A worker would fail, wait or count nothing.</summary>
    Fix,

    /// <summary>A worker would refuse, to protect the budget.</summary>
    Refused,
}

/// <summary>One line of a pipeline's check. It holds no field's value and no credential.</summary>
internal readonly record struct CheckResult(Verdict Verdict, string Text);
