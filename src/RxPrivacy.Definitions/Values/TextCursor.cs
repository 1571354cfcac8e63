using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Takes digits, words and marks off the front of UTF-8 text. What does not match is left in place.</summary>
internal ref struct TextCursor(ReadOnlySpan<byte> text)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = text;

    /// <summary>The next character, or '\0' at the end.</summary>
    public readonly char Next => Rest.IsEmpty ? '\0' : (char)Rest[0];

    public bool Take(char mark)
    {
        if (Next != mark)
            return false;

        Rest = Rest[1..];
        return true;
    }

    /// <summary>Takes a word in any case.</summary>
    public bool Take(ReadOnlySpan<byte> word)
    {
        if (Rest.Length < word.Length || !Ascii.EqualsIgnoreCase(Rest[..word.Length], word))
            return false;

        Rest = Rest[word.Length..];
        return true;
    }

    /// <summary>Takes up to so many digits, and returns how many there were. With none, the number is 0.</summary>
    public int TakeDigits(int most, out int number)
    {
        var rest = Rest;
        var count = 0;
        var value = 0;
        while (count < most && count < rest.Length && char.IsAsciiDigit((char)rest[count]))
        {
            value = (value * 10) + (rest[count] - '0');
            count++;
        }

        Rest = rest[count..];
        number = value;
        return count;
    }

    /// <summary>Takes a word that is one of the names, or its first three letters or more. Returns its place, or -1.</summary>
    public int TakeName(string[] names)
    {
        var length = 0;
        while (length < Rest.Length && char.IsAsciiLetter((char)Rest[length]))
            length++;

        if (length < 3)
            return -1;

        for (var i = 0; i < names.Length; i++)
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
                // U+00A0 and U+202F, the no-break space and the narrow one.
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
