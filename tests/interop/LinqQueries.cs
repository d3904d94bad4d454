// Runs LINQ queries twice, on the service and in memory, and expects the same answers. Then it
// saves changes in each way that the client can. It needs the demo data and an admin, and is
// compiled with LinqWorkflow.cs for the entity classes.
using System;
using System.Collections.Generic;
using System.Data.Services.Client;
using System.IO;
using System.Linq;
using System.Linq.Expressions;
using System.Net;
using System.Text;
using Workflow;

namespace Queries
{
    public static class Program
    {
        const string AwkwardName = "O'Brien & sons + 100% #1? caf\u00e9";

        static Uri root;
        static ICredentials login;
        static int passed, failed;

        static List<Result> results;
        static List<Answer> answers;
        static List<ScoringTask> tasks;

        // A context keeps what it has loaded, so every check reads through a new one.
        static Delivery Fresh() { return new Delivery(root, login); }

        static void Step(string name, Action body)
        {
            try
            {
                body();
                Console.WriteLine("ok " + name);
                passed++;
            }
            catch (Exception error)
            {
                Console.WriteLine("FAIL " + name + ": " + error.GetBaseException().Message);
                failed++;
            }
        }

        static void Equal<T>(T found, T expected)
        {
            if (!Equals(found, expected)) throw new ApplicationException("found " + found + ", expected " + expected);
        }

        static void Same<T>(IEnumerable<T> found, IEnumerable<T> expected)
        {
            if (!expected.Any()) throw new ApplicationException("the case matches nothing");
            Equal(string.Join(" ", found), string.Join(" ", expected));
        }

        static List<T> All<T>(Func<Delivery, IQueryable<T>> query)
        {
            var context = Fresh();
            var page = (QueryOperationResponse<T>)((DataServiceQuery<T>)query(context)).Execute();
            var rows = page.ToList();
            while (page.GetContinuation() != null)
            {
                page = context.Execute(page.GetContinuation());
                rows.AddRange(page);
            }
            return rows;
        }

        static string Key(ScoringTask task) { return task.QuestionID + "/" + task.ResultID; }
        static string Key(Answer answer) { return answer.QuestionID + "/" + answer.ResultID; }

        static void WhereResults(Expression<Func<Result, bool>> test)
        {
            Same(All(c => c.Results.Where(test)).Select(r => r.ID), results.Where(test.Compile()).Select(r => r.ID));
        }

        static void WhereTasks(Expression<Func<ScoringTask, bool>> test)
        {
            Same(All(c => c.ScoringTasks.Where(test)).Select(Key), tasks.Where(test.Compile()).Select(Key));
        }

        static void WhereAnswers(Expression<Func<Answer, bool>> test)
        {
            Same(All(c => c.Answers.Where(test)).Select(Key), answers.Where(test.Compile()).Select(Key));
        }

        static void Filters()
        {
            var middle = results.Select(r => r.WhenFinished.Value).OrderBy(time => time).ElementAt(results.Count / 2);
            var zoneless = DateTime.SpecifyKind(middle.ToUniversalTime(), DateTimeKind.Unspecified);
            var aTickLater = middle.AddTicks(1);
            var answer = answers[answers.Count / 2];

            Step("contains", () => WhereResults(r => r.ParticipantName.Contains("42")));
            Step("starts-and-ends-with", () =>
                WhereResults(r => r.ParticipantName.ToUpper().StartsWith("CANDIDATE 2") && !r.ParticipantName.EndsWith("5")));
            Step("length-index-substring", () => WhereResults(r =>
                r.ParticipantName.Length > 8 && r.ParticipantName.ToLower().Substring(10, 4).IndexOf("2") == 0));
            Step("replace-concat-trim", () =>
                WhereResults(r => string.Concat(r.ParticipantName.Replace("5", " "), " ").Trim() == r.ParticipantName));
            Step("arithmetic", () => WhereResults(r => (r.TotalScore * 3 - 1) / 2 % 4 == 1));
            Step("rounding", () => WhereResults(r => Math.Floor((double)r.ID / 4) == Math.Ceiling((double)r.ID / 4)));
            Step("decimal", () => WhereResults(r => r.TotalScore > 10.5m));
            Step("date-parts", () => WhereResults(r => r.WhenFinished.Value.Year == 2026 && r.WhenFinished.Value.Month == 6));
            Step("date", () => WhereResults(r => r.WhenFinished == middle));
            Step("date-without-zone", () => WhereResults(r => r.WhenFinished >= zoneless));
            Step("date-with-seven-decimals", () => WhereResults(r => r.WhenFinished < aTickLater));
            Step("null-link", () => WhereTasks(t => t.Group == null));
            Step("through-links", () => WhereTasks(t => t.Group != null && t.Group.Name == "ODataTestGroup" && t.Result.TotalScore > 0));
            Step("int16-casts", () => WhereAnswers(a => a.QuestionID == answer.QuestionID && a.ResultID == answer.ResultID
                && a.BlockNumber == answer.BlockNumber && a.Occurrence == answer.Occurrence));
        }

        static void Shapes()
        {
            Step("order-skip-take", () => Same(
                All(c => c.ScoringTasks.OrderByDescending(t => t.Status).ThenBy(t => t.ResultID).ThenBy(t => t.QuestionID)
                    .Skip(30).Take(150)).Select(Key),
                tasks.OrderByDescending(t => t.Status).ThenBy(t => t.ResultID).ThenBy(t => t.QuestionID)
                    .Skip(30).Take(150).Select(Key)));
            Step("select", () => Same(
                All(c => c.Results.Select(r => new { r.ID, r.ParticipantName })),
                results.Select(r => new { r.ID, r.ParticipantName })));
            Step("select-through-links", () => Same(
                All(c => c.ScoringTasks.Select(t => new { t.Status, t.Result.ParticipantName, Group = t.Group == null ? null : t.Group.Name })),
                tasks.Select(t => new { t.Status, t.Result.ParticipantName, Group = t.Group == null ? null : t.Group.Name })));
            Step("count-after-take", () => Equal(Fresh().ScoringTasks.Expand("Result").OrderBy(t => t.Status).Take(7).Count(), 7));
            Step("include-total-count", () =>
            {
                var query = (DataServiceQuery<ScoringTask>)Fresh().ScoringTasks.IncludeTotalCount().Take(1);
                Equal(((QueryOperationResponse<ScoringTask>)query.Execute()).TotalCount, tasks.Count);
            });
            Step("count-by-execute", () => Equal(
                Fresh().Execute<int>(new Uri("ScoringTasks/$count?$filter=Status eq 0", UriKind.Relative)).Single(),
                tasks.Count(t => t.Status == 0)));
            Step("load-property", () =>
            {
                var context = Fresh();
                var task = context.ScoringTasks.Where(t => t.Group == null).First();
                foreach (var link in new[] { "Group", "Result", "Answer" }) context.LoadProperty(task, link);
                Equal(task.Group, null);
                Equal(task.Result.ID, task.ResultID);
                Equal(Key(task.Answer.Single()), Key(task));
            });
        }

        static Group Named(Delivery context, string name)
        {
            return context.Groups.Where(g => g.Name == name).SingleOrDefault();
        }

        static void Rename(string from, string to, bool tunnel)
        {
            var context = Fresh();
            context.UsePostTunneling = tunnel;
            var group = Named(context, from);
            group.Name = to;
            context.UpdateObject(group);
            context.SaveChanges();
            Equal(Named(Fresh(), to).ID, group.ID);
        }

        static void Changes()
        {
            // The client cannot leave a key out, so it sends 0 for one that the service is to generate.
            Step("insert-with-generated-keys", () =>
            {
                var context = Fresh();
                var groups = new[] { new Group { Name = AwkwardName }, new Group { Name = "Second" } };
                foreach (var group in groups) context.AddObject("Groups", group);
                context.SaveChanges(SaveChangesOptions.Batch);
                Same(groups.Select(g => Named(Fresh(), g.Name).ID), groups.Select(g => g.ID).Where(id => id > 0).Distinct());
            });
            Step("merge", () => Rename(AwkwardName, "Merged", false));
            Step("tunnelled-merge", () => Rename("Merged", "Tunnelled", true));
            Step("failed-batch-changes-nothing", () =>
            {
                var context = Fresh();
                var group = Named(context, "Tunnelled");
                group.Name = "Undone";
                context.UpdateObject(group);
                context.AddObject("Groups", new Group { Name = "ODataTestGroup" });
                int status = 0;
                try { context.SaveChanges(SaveChangesOptions.Batch); }
                catch (DataServiceRequestException error) { status = ((DataServiceClientException)error.InnerException).StatusCode; }
                Equal(status, 409);
                Equal(Named(Fresh(), "Undone"), null);
            });
            Step("delete", () =>
            {
                var context = Fresh();
                context.DeleteObject(Named(context, "Tunnelled"));
                context.SaveChanges();
                Equal(Named(Fresh(), "Tunnelled"), null);
            });
            Step("replace-stream", () =>
            {
                var context = Fresh();
                var question = context.CreateQuery<Question>("Questions").First();
                context.SetSaveStream(question, new MemoryStream(Encoding.UTF8.GetBytes(AwkwardName)), true, "text/plain", "");
                context.SaveChanges();
                using (var media = context.GetReadStream(question)) Equal(new StreamReader(media.Stream).ReadToEnd(), AwkwardName);
            });
        }

        public static int Main(string[] args)
        {
            if (args.Length != 3)
            {
                Console.Error.WriteLine("usage: LinqQueries ROOT USER PASSWORD");
                return 2;
            }
            root = new Uri(args[0]);
            login = new NetworkCredential(args[1], args[2]);
            WebRequest.DefaultWebProxy = null;

            results = All(c => c.Results);
            answers = All(c => c.Answers);
            tasks = All(c => c.ScoringTasks.Expand("Result").Expand("Group"));
            Filters();
            Shapes();
            Changes();

            Console.WriteLine(passed + " passed, " + failed + " failed");
            return failed == 0 ? 0 : 1;
        }
    }
}
