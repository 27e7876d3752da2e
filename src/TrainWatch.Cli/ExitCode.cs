namespace TrainWatch.Cli;

internal static class ExitCode
{
    public const int Done = 0;

    /// <summary>The bound is above the tolerance, or there is none.</summary>
    public const int NotWithinTolerance = 1;

    /// <summary>The input was refused, with the cause on standard error.</summary>
    public const int Refused = 2;
}
