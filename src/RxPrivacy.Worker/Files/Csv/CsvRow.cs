using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>
/// One row of delimited text, split in a single pass and without a copy. A quote opens a cell only as its first byte, and is
/// text anywhere else, like the inch mark in <c>TV 55"</c>. The same splitter reads a file's rows and tries the other
/// readings of a line, so the two cannot disagree.
/// </summary>
internal sealed class CsvRow(char separator, QuoteRule quotes)
{
    public const int MostSeparators = 100_000;

    private const byte Quote = (byte)'"';
    private const byte LineFeed = (byte)'\n';

    private readonly bool _hasQuotes = quotes != QuoteRule.Ordinary;
    private ArraySegment<byte> _text;
    private int _start;
    private int[] _cellEnds = new int[16];
    private byte[] _unescaped = [];

    public char Separator => separator;

    /// <summary>The number of cells.</summary>
    public int Count { get; private set; }

    /// <summary>The bytes that the row takes, with the line feed that ends it.</summary>
    public int Length { get; private set; }

    /// <summary>Whether a line feed ended the row, so that more text could not lengthen it.</summary>
    public bool IsEnded { get; private set; }

    /// <summary>The line breaks inside quoted cells.</summary>
    public int LineBreaks { get; private set; }

    /// <summary>The row as written, without the line feed that ends it.</summary>
    public ArraySegment<byte> Written => _text[..(IsEnded ? Length - 1 : Length)];

    /// <summary>
    /// Whether the quotes fail to pair up line by line: a line break in a cell comes after an odd number of them, and the
    /// row's end after an even number, unless a quote stands in an unquoted cell.
    /// </summary>
    public bool HasStrayQuote()
    {
        ReadOnlySpan<byte> rest = Written;
        var count = 0;
        while (rest.IndexOf(LineFeed) is >= 0 and var end)
        {
            count += rest[..end].Count(Quote);
            if (int.IsEvenInteger(count))
                return true;

            rest = rest[(end + 1)..];
        }

        return _hasQuotes && int.IsOddInteger(count + rest.Count(Quote));
    }

    /// <summary>Splits the row that the text begins with. The text must stay as it is while the cells are in use.</summary>
    public RowEnd Split(ArraySegment<byte> source)
    {
        ReadOnlySpan<byte> text = source;
        _text = source;
        _start = text.Length - TextEncodings.WithoutByteOrderMark(text).Length;
        Count = 0;
        LineBreaks = 0;
        IsEnded = false;
        for (var at = _start; at < text.Length;)
        {
            // Visit the marks in the next 16 bytes, lowest bit first. A quoted cell is passed in one step, however long.
            var next = at + Vector128<byte>.Count;
            for (var marks = MarksIn(text[at..]); marks != 0; marks &= marks - 1)
            {
                var place = at + BitOperations.TrailingZeroCount(marks);
                if (text[place] == LineFeed)
                    return Finish(place, RowEnd.Whole);

                if (text[place] != Quote)
                {
                    if (Count == MostSeparators)
                        return Finish(place, RowEnd.TooWide);

                    EndCell(place);
                }
                else if (_hasQuotes && place == StartOf(Count))
                {
                    next = AfterClosingQuote(text, place + 1);
                    if (next < 0)
                        return Finish(text.Length, RowEnd.OpenQuote);
                    if (next < text.Length && text[next] != separator && text[next] != LineFeed)
                        return Finish(next, RowEnd.BrokenQuote);

                    break;
                }
            }

            at = next;
        }

        return Finish(text.Length, RowEnd.Whole);
    }

    /// <summary>A cell without its quotes, valid until the next call. A column that the row lacks is empty.</summary>
    public ReadOnlySpan<byte> Cell(int column)
    {
        if (column >= Count)
            return [];

        var start = StartOf(column);
        ReadOnlySpan<byte> cell = _text.AsSpan(start, _cellEnds[column] - start);
        return _hasQuotes && cell is [Quote or (byte)' ', ..] ? Unquoted(cell) : cell;
    }

    /// <summary>Every cell as text, without the spaces around it.</summary>
    public string[] Texts()
    {
        var texts = new string[Count];
        for (var column = 0; column < Count; column++)
            texts[column] = Encoding.UTF8.GetString(TextEncodings.Repair(Cell(column))).Trim();

        return texts;
    }

    /// <summary>Whether the cells hold nothing but spaces, from one column on.</summary>
    public bool IsBlank(int from)
    {
        for (var column = from; column < Count; column++)
        {
            if (!KeyText.Trim(Cell(column)).IsEmpty)
                return false;
        }

        return true;
    }

    // One bit for each of the first 16 bytes, set if it is a separator, a quote or a line feed.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint MarksIn(ReadOnlySpan<byte> text)
    {
        if (text.Length < Vector128<byte>.Count)
            return MarksInShortText(text);

        var bytes = Vector128.Create(text);
        var separators = Vector128.Equals(bytes, Vector128.Create((byte)separator));
        var quoteMarks = Vector128.Equals(bytes, Vector128.Create(Quote));
        var lineFeeds = Vector128.Equals(bytes, Vector128.Create(LineFeed));
        return (separators | quoteMarks | lineFeeds).ExtractMostSignificantBits();
    }

    private uint MarksInShortText(ReadOnlySpan<byte> text)
    {
        var marks = 0U;
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] == separator || text[i] is Quote or LineFeed)
                marks |= 1U << i;
        }

        return marks;
    }

    // Counts the line breaks that it passes. Returns -1 if the quote is never closed.
    private int AfterClosingQuote(ReadOnlySpan<byte> text, int at)
    {
        while (text[at..].IndexOfAny(Quote, LineFeed) is >= 0 and var found)
        {
            at += found + 1;
            if (text[at - 1] == LineFeed)
                LineBreaks++;
            else if (at < text.Length && text[at] == Quote)
                at++;
            else
                return at;
        }

        return -1;
    }

    private int StartOf(int column) => column == 0 ? _start : _cellEnds[column - 1] + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndCell(int end)
    {
        if (Count == _cellEnds.Length)
            Array.Resize(ref _cellEnds, 2 * Count);

        _cellEnds[Count++] = end;
    }

    private RowEnd Finish(int end, RowEnd how)
    {
        EndCell(end);
        IsEnded = how == RowEnd.Whole && end < _text.Count;
        Length = IsEnded ? end + 1 : end;
        return how;
    }

    // Quotes after a space opened no cell, but are no part of the value either.
    private ReadOnlySpan<byte> Unquoted(ReadOnlySpan<byte> cell)
    {
        if (cell.Trim((byte)' ') is not [Quote, .. var inner, Quote])
            return cell;
        if (cell[0] != Quote || !inner.Contains(Quote))
            return inner;

        if (_unescaped.Length < inner.Length)
            _unescaped = new byte[2 * inner.Length];

        var length = 0;
        for (var i = 0; i < inner.Length; i++)
        {
            _unescaped[length++] = inner[i];

            // Two quotes stand for one.
            if (inner[i] == Quote)
                i++;
        }

        return _unescaped.AsSpan(0, length);
    }
}
