using System.CommandLine;
using System.Text.Json;
using TrainWatch.Bounds;
using TrainWatch.Bounds.Results;
using TrainWatch.Cli.Files;
using TrainWatch.Monitor.Runs;
using TrainWatch.Protocol;

namespace TrainWatch.Cli.Commands;

/// <summary><c>trainwatch verify</c>: recomputes a certificate's proof, with no server.</summary>
internal static class VerifyCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("certificate") { Description = "The certificate's file." };
        var command = new Command("verify", "Checks that a certificate's bound follows from its problem and weights.")
        {
            file,
            CommonOptions.MostCells,
            CommonOptions.Json,
        };
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(file),
                text = TextFile.Read(path);
            Certificate certificate = TextFile.Within(path, () => Certificate.FromJson(text));
            Assessment recomputed = certificate.Recompute(CommonOptions.Budget(parsed));
            bool verified = recomputed.Bound <= certificate.Bound;
            string? reason = verified
                ? null
                : recomputed.Reason
                    ?? $"The claimed bound is {certificate.Bound:R}, but the weights give {recomputed.Bound:R}. {recomputed.Caveat}".TrimEnd();
            Console.WriteLine(parsed.GetValue(CommonOptions.Json) ? ToJson(certificate, recomputed, reason) : ToText(certificate, reason));
            return verified ? ExitCode.Done : ExitCode.NotWithinTolerance;
        });
        return command;
    }

    private static string ToJson(Certificate certificate, Assessment recomputed, string? reason) =>
        JsonSerializer.Serialize(
            new
            {
                verified = reason is null,
                bound = reason is null ? certificate.Bound : (double?)null,
                assurance = PlainText.Word(reason is null ? Assurance.Proven : Assurance.None),
                reason,
                recomputed = recomputed.Bound,
                epoch = certificate.Epoch,
                problem = ProblemDisplay.Json(certificate.Problem.ToWire()),
            }
        );

    private static string ToText(Certificate certificate, string? reason) =>
        reason is not null
            ? $"Not verified. {reason}"
            : $"Verified: error ≤ {PlainText.Bound(certificate.Bound)} (proven{(certificate.Epoch is { } epoch ? $", epoch {epoch}" : "")}) for"
                + string.Concat(
                    ProblemDisplay.Lines(certificate.Problem.ToWire()).Select(line => $"{Environment.NewLine}  {PlainText.Escape(line)}")
                );
}
