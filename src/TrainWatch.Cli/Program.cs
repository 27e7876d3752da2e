using System.CommandLine;
using TrainWatch;
using TrainWatch.Bounds;
using TrainWatch.Cli;
using TrainWatch.Cli.Commands;

var root = new RootCommand("Error bounds and early stopping for physics-informed neural networks.")
{
    BoundCommand.Create(),
    ResidualCommand.Create(),
    VerifyCommand.Create(),
    ServeCommand.Create(),
    StopCommand.Create(),
};

ParseResult parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
if (parsed.Errors.Count > 0)
    return Refuse($"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See trainwatch --help.");

try
{
    return await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TimeSpan.FromSeconds(10) });
}
catch (Exception refusal) when (refusal is ProblemException or IOException or UnauthorizedAccessException)
{
    return Refuse(refusal.Message);
}

static int Refuse(string cause)
{
    Console.Error.WriteLine($"trainwatch: {PlainText.Escape(cause)}");
    return ExitCode.Refused;
}
