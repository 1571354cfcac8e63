namespace RxPrivacy.Worker.Files.Csv;

/// <summary>How the splitting of a row ended.</summary>
internal enum RowEnd
{
    /// <summary>At a line feed outside quotes, or at the end of the text.</summary>
    Whole,

    /// <summary>The text ended inside quotes.</summary>
    OpenQuote,

    /// <summary>Text follows a closing quote.</summary>
    BrokenQuote,

    /// <summary>The row has more than <see cref="CsvRow.MostSeparators"/> separators.</summary>
    TooWide,
}
