// Streams and std::filesystem, as libstdc++ drives the file calls.
#include <filesystem>
#include <fstream>
#include <iostream>
#include <set>

namespace fs = std::filesystem;

int main()
{
    fs::path top = "files-library-tree";
    fs::create_directories(top / "a/b");
    std::ofstream(top / "a/b/numbers") << 1 << ' ' << 2.5 << '\n';
    std::ofstream(top / "a/b/numbers", std::ios::app) << "three\n";
    fs::create_directory_symlink("a/b", top / "short");
    fs::copy(top / "a", top / "copy", fs::copy_options::recursive);
    fs::create_hard_link(top / "short/numbers", top / "twin");
    fs::resize_file(top / "copy/b/numbers", 6);

    std::set<fs::path> found(fs::recursive_directory_iterator(top), {});
    for (const fs::path &path : found) {
        std::cout << path.string() << (fs::is_symlink(path) ? " link\n" : fs::is_directory(path) ? " folder\n" : ": ");
        if (fs::is_regular_file(path))
            std::cout << fs::file_size(path) << " bytes, " << std::ifstream(path).rdbuf();
    }

    std::cout << fs::relative(fs::canonical(top / "short/../b/numbers")).string() << '\n'
              << fs::equivalent(top / "twin", top / "a/b/numbers") << fs::equivalent(top / "twin", top / "copy/b/numbers") << '\n';
    try {
        fs::remove(top / "a");
    } catch (const fs::filesystem_error &error) {
        std::cout << error.code().message() << '\n';
    }
    std::cout << fs::remove_all(top) << ' ' << fs::exists(top) << '\n';
}
