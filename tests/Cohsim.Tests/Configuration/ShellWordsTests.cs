using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Tests.Configuration;

public class ShellWordsTests
{
    [Theory]
    [InlineData(" radix \t--keys  4096\n", "radix", "--keys", "4096")]
    [InlineData("'my prog' '' a\"b c\"d", "my prog", "", "ab cd")]
    [InlineData(@"a\ b \' '\' ""\""\\\n"" ""it's""", "a b", "'", @"\", @"""\\n", "it's")]
    [InlineData("$HOME * ~ >x #y", "$HOME", "*", "~", ">x", "#y")]
    public void Words_are_cut_as_by_a_shell_and_nothing_is_expanded(string text, params string[] words) =>
        Assert.Equal(words, ShellWords.Split(text));

    [Theory]
    [InlineData("a 'b", "closing '")]
    [InlineData("a \"b\\\"", "closing \"")]
    [InlineData("a\\", "backslash")]
    public void An_unfinished_word_is_refused(string text, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => ShellWords.Split(text)).Message);
}
