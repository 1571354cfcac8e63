using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Logs;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>
/// The lines of a web server's log: an extended log, whose #Fields line names its columns, or an access log in the common or the
/// combined format. Every line is a row by itself, and a dash in it is an empty cell.
/// </summary>
internal sealed class LogReader : IRowReader
{
    private readonly TextSource _text;
    private readonly LineCursor _lines;
    private readonly IReadOnlyList<Field> _fields;
    private readonly bool _isAccessLog;
    private readonly bool _hasUsualColumns;
    private readonly LogRow _row;
    private readonly ColumnMap _map;
    private readonly (int Column, TextTarget Target)[] _targets;
    private readonly Remark _shortRow;

    /// <param name="text">The text, at its first line that is not blank.</param>
    /// <param name="firstLine">The number of that line.</param>
    /// <param name="fields">The pipeline's fields.</param>
    /// <param name="input">Its settings, of which <c>columns</c> names the cells of an access log.</param>
    public LogReader(TextSource text, long firstLine, FieldSet fields, InputSettings input)
    {
        _text = text;
        _lines = new(text);
        _fields = fields.All;
        _shortRow = fields.Rejections.Remark(RemarkKind.ShortRow);
        Line = firstLine - 1;

        var declared = FileFormats.FieldsOfLog(text);
        var names = declared ?? (input.Columns.Count > 0 ? input.Columns : AccessColumns.Names);
        _isAccessLog = declared is null;
        _hasUsualColumns = names == AccessColumns.Names;
        _row = new(_isAccessLog);
        _map = new(names, _fields);
        if (ExplainMisfit(names) is { } misfit)
            throw new InputException(text.Name, firstLine, misfit);

        _targets = _map.Bind(_fields);
        if (!_isAccessLog && _fields.Count > 0)
            RefuseOtherFormat(new CsvHead(text, firstLine), input.Quotes);
    }

    public long Line { get; private set; }

    public ValueFormat Format => new(NumberStyle.Point, IsUntyped: true) { IsUtc = !_isAccessLog };

    public bool Read(out RejectionCause? fault)
    {
        while (_lines.Peek(out var isTooLarge) is { IsEmpty: false } line)
        {
            Line++;
            if (isTooLarge)
            {
                _lines.SkipLarge();
                fault = RejectionCause.TooLarge;
                return true;
            }

            _text.Consume(line.Length);
            line = TextEncodings.WithoutByteOrderMark(line).TrimEnd(" \n"u8);
            if (LogMarks.IsDirective(line))
            {
                CheckDirective(line);
            }
            else if (!KeyText.Trim(line).IsEmpty)
            {
                fault = Fill(line);
                return true;
            }
        }

        fault = null;
        return false;
    }

    private string? ExplainMisfit(IReadOnlyList<string> names)
    {
        if (_map.Lacking.FirstOrDefault() is not { } lacking)
            return _map.ExplainDuplicate();

        var lack = $"this log has {FieldWords.ExplainLack(lacking, names.Where(FieldWords.MayBeName))}";
        return _hasUsualColumns ? $"{lack} Its fields are {string.Join(", ", names)}; or name its cells in input.columns." : lack;
    }

    // The #Fields line may be one record, put above a file of another format.
    private void RefuseOtherFormat(CsvHead head, QuoteRule quotes)
    {
        var headers = new HeaderMatcher(_fields, quotes, head.DeclaredSeparators);
        var firstRow = head.Lines.FirstOrDefault(line => !LogMarks.IsDirective(line.Text));
        foreach (var line in head.Lines.Where(line => LogMarks.FieldsIn(line.Text) is null))
        {
            var beginsOther = line == firstRow && BeginsOtherFormat(line.Onward);
            if (beginsOther || headers.Read(line.Onward) is not null)
                throw new InputException(_text.Name, line.Number, "another format begins here, in a log with a #Fields line.");
        }
    }

    // Comments may go on for longer than the head does, with JSON below them.
    private bool BeginsOtherFormat(ReadOnlySpan<byte> text) =>
        JsonText.CommentLength(KeyText.Trim(text)) > 0 || FileFormats.Of(text, _text.Name) != FileFormat.Delimited;

    // Either of two #Fields lines may be a record, so they must agree.
    private void CheckDirective(ReadOnlySpan<byte> line)
    {
        if (LogMarks.FieldsIn(line) is { } names && (_isAccessLog || !_map.ReadsLike(new(names, _fields))))
            throw HeaderSearch.SecondHeader(_text.Name, Line);
    }

    private RejectionCause? Fill(ReadOnlySpan<byte> line)
    {
        _row.Split(line);
        if (_isAccessLog && (!LogMarks.IsAccessLine(line) || _row.FirstInBrackets < 3))
            return RejectionCause.NotALogLine;

        // An access log may have more cells at its end than anyone has named.
        if (!_isAccessLog && _row.Count > _map.Width)
            return RejectionCause.ExtraFields;
        if (!_hasUsualColumns && _row.Count < _map.Width)
            _shortRow.Note(Line);

        foreach (var (column, target) in _targets)
        {
            var cell = _hasUsualColumns ? AccessColumns.Cell(line, _row, column) : line[_row[column]];
            target.Set(cell is [(byte)'-'] ? [] : TextEncodings.Repair(cell));
        }

        return null;
    }
}
