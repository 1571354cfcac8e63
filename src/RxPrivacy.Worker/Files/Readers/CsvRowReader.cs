using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>The rows of a delimited file: those below its header or, under <c>input.columns</c>, all of them.</summary>
internal sealed class CsvRowReader : IRowReader
{
    private readonly string _file;
    private readonly CsvLayout _layout;
    private readonly CsvRow _row;
    private readonly CsvCursor _cursor;
    private readonly (int Column, TextTarget Target)[] _columns;
    private readonly Remark _shortRow;
    private readonly Remark _oneCell;
    private readonly LogSigns _logSigns;
    private readonly HeaderMatcher _headers;
    private readonly QuotedLines? _quotedLines;
    private readonly SeparatorCheck? _separators;

    public CsvRowReader(TextSource text, long firstLine, FieldSet fields, InputSettings input, EventProbe probe)
    {
        _file = text.Name;
        var head = new CsvHead(text, firstLine);
        _logSigns = new(_file, fields.All, hasStatedColumns: input.Columns.Count > 0);
        _logSigns.Check(head);
        HeadLine? header = null;
        if (input.Columns.Count > 0)
        {
            _layout = StatedLayout(head, fields, input);
            _separators = new(_file, _layout, input.Quotes, probe);
        }
        else
        {
            var search = new HeaderSearch(_file, head, fields.All, input.Quotes, probe);
            (header, _layout) = search.Find();
            text.Consume(header.Offset);
        }

        _columns = _layout.Columns.Bind(fields.All);
        _shortRow = fields.Rejections.Remark(RemarkKind.ShortRow);
        _oneCell = fields.Rejections.Remark(RemarkKind.OneCell);
        _headers = new(fields.All, input.Quotes, head.DeclaredSeparators);
        _quotedLines = input.Quotes == QuoteRule.Checked ? new(_file, _layout, probe, _separators) : null;
        _row = new(_layout.Separator, input.Quotes);
        _cursor = new(text, _row, header?.Number ?? firstLine);

        // The header is no event, but its quotes are checked as a row's are.
        if (header is not null)
            Next();
    }

    public long Line => _cursor.Line;

    public ValueFormat Format => new(_layout.NumberStyle, IsUntyped: true);

    public bool Read(out RejectionCause? fault)
    {
        fault = null;
        while (Next())
        {
            _layout.Fill(_row, _columns);

            // The first field nearly always shows that the row is not blank, without a look at every cell.
            var startsWithText = _columns.Length > 0 && _columns[0].Target.Field.Text is [> (byte)' ', ..];
            if (!startsWithText && _row.IsBlank(from: 0))
                continue;

            if (_layout.HasExtraCells(_row))
                fault = RejectionCause.ExtraFields;
            else if (_layout.IsShort(_row))
                _shortRow.Note(Line);

            _separators?.Check(_row, Line);
            return true;
        }

        return false;
    }

    public void OnPassedOver(RejectionCause cause)
    {
        _separators?.CheckPassedOver(_row, Line);
        if (!EventProbe.IsTimeless(cause))
            return;

        if (_row.Count == 1 && _layout.IsShort(_row))
            _oneCell.Note(Line);

        _logSigns.Check(_row.Written, Line);
        var isOtherHeader = _headers.Read(_row.Written) is { } header ? !header.Layout.ReadsLike(_layout) : IsPartialHeader();
        if (isOtherHeader)
            throw HeaderSearch.SecondHeader(_file, Line);
    }

    private static CsvLayout StatedLayout(CsvHead head, FieldSet fields, InputSettings input)
    {
        var separator = SeparatorCheck.Choose(head, input.Columns.Count, input.Quotes);
        var layout = new CsvLayout(input.Columns, separator, fields.All);
        if (layout.Columns.Lacking.FirstOrDefault() is { } lacking)
            throw new SettingException("input.columns", $"has {FieldWords.ExplainLack(lacking, input.Columns)}");
        if (layout.Columns.ExplainDuplicate() is { } duplicate)
            throw new SettingException("input.columns", duplicate);

        return layout;
    }

    // The header of a table that lacks one of the pipeline's fields. Its rows would give that field another column's values.
    // A row of titles or types under the header moves no name, and a footer such as "Date,2024-05-02" has a value.
    private bool IsPartialHeader()
    {
        if (!_headers.HasFirstName(_row))
            return false;

        var cells = _row.Texts();
        var hasOnlyNames = cells.Count(cell => cell.Length > 0) > 1 && !cells.Any(FieldWords.IsNumberOrTime);
        return hasOnlyNames && _layout.HasMovedName(cells);
    }

    private bool Next()
    {
        if (!_cursor.Next())
            return false;

        _quotedLines?.Check(_row, Line);
        return true;
    }
}
