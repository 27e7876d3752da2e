using System.Text.RegularExpressions;
using TrainWatch.Bounds;

namespace TrainWatch.Cli.Files;

/// <summary>A file's one decimal mark. Beside a second one, either might separate thousands.</summary>
internal sealed partial class DecimalMark
{
    private string? _first;
    private char _mark;
    private bool _certain;

    /// <summary>Set if, after all the file's numbers, its commas may still separate thousands.</summary>
    public string? Doubt =>
        _mark == ',' && !_certain
            ? $"the comma in {PlainText.Quote(_first!)} may be a decimal mark or separate thousands. Use a decimal point."
            : null;

    /// <summary>Notes a number's mark, or says what is wrong with it.</summary>
    public string? Note(string field)
    {
        foreach (char mark in field)
        {
            if (mark is not ('.' or ','))
                continue;
            if (_first is null)
                (_first, _mark) = (field, mark);
            if (mark != _mark)
                return $"{PlainText.Quote(field)} has "
                    + (field == _first ? "two marks. " : $"another decimal mark than {PlainText.Quote(_first)}. ")
                    + "Use one decimal mark, and none for thousands.";
            _certain = _certain || !Thousands().IsMatch(field);
        }

        return null;
    }

    [GeneratedRegex("^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Thousands();
}
