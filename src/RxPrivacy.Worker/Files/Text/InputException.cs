namespace RxPrivacy.Worker.Files.Text;

/// <summary>An input file is refused. The message names the cause and the place, and never holds a field's value.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public InputException(string file, long line, string problem)
        : this(FormattableString.Invariant($"{file}, line {line}: {problem}"))
    {
    }
}
