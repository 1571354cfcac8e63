using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Takes digits, words and marks off the front of a text. What does not match is left in place.</summary>
internal ref struct TextCursor(ReadOnlySpan<byte> text)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = text;

    /// <summary>The next character, or '\0' at the end.</summary>
    public readonly char Next => Rest.IsEmpty ? '\0' : (char)Rest[0];

    public bool Take(char mark)
    {
        var found = Next == mark;
        Rest = found ? Rest[1..] : Rest;
        return found;
    }

    /// <summary>Takes a word in any case.</summary>
    public bool Take(ReadOnlySpan<byte> word)
    {
        var found = Rest.Length >= word.Length && Ascii.EqualsIgnoreCase(Rest[..word.Length], word);
        Rest = found ? Rest[word.Length..] : Rest;
        return found;
    }

    /// <summary>Takes up to so many digits, and returns how many there were.</summary>
    public int TakeDigits(int most, out int number)
    {
        var rest = Rest;
        var (count, value) = (0, 0);
        for (; count < most && count < rest.Length && (uint)(rest[count] - '0') <= 9; count++)
            value = (value * 10) + (rest[count] - '0');

        Rest = rest[count..];
        number = value;
        return count;
    }

    /// <summary>Takes a whole word that is three or more letters of one of the names, and returns that name's place, or -1.</summary>
    public int TakeName(string[] names)
    {
        var length = 0;
        while (length < Rest.Length && char.IsAsciiLetter((char)Rest[length]))
            length++;

        for (var i = 0; length >= 3 && i < names.Length; i++)
        {
            if (names[i].Length >= length && Ascii.EqualsIgnoreCase(Rest[..length], names[i].AsSpan(0, length)))
            {
                Rest = Rest[length..];
                return i;
            }
        }

        return -1;
    }

    /// <summary>Passes over the given marks and over spaces, the no-break ones too.</summary>
    public void Skip(ReadOnlySpan<byte> marks = default)
    {
        while (true)
        {
            var size = Rest switch
            {
                [0xC2, 0xA0, ..] => 2,
                [0xE2, 0x80, 0xAF, ..] => 3,
                [var first, ..] when first == ' ' || marks.Contains(first) => 1,
                _ => 0,
            };
            if (size == 0)
                return;

            Rest = Rest[size..];
        }
    }
}
