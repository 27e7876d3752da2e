using System.CommandLine;
using TrainWatch;
using TrainWatch.Bounds;
using TrainWatch.Cli;
using TrainWatch.Cli.Commands;
using TrainWatch.Cli.Operating;
using TrainWatch.Cli.Serving;

var root = new RootCommand("Error bounds and early stopping for physics-informed neural networks.")
{
    BoundCommand.Create(),
    ResidualCommand.Create(),
    VerifyCommand.Create(),
    ServeCommand.Create(),
    RunsCommand.Create(),
    ShowCommand.Create(),
    OrderCommands.Stop(),
    OrderCommands.Tolerance(),
    OrderCommands.Delete(),
    ExportCommands.History(),
    ExportCommands.Certificate(),
};

ParseResult parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
if (parsed.Errors.Count > 0)
    return Refuse($"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See trainwatch --help.");

try
{
    TimeSpan? grace = ServeCommand.OutlivesInterrupts(parsed) ? null : TimeSpan.FromSeconds(10);
    return await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = grace });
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
