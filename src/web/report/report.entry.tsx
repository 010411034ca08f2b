import type { VNode } from "preact";
import { mount, pageData } from "../drawing/mount.ts";
import { BenchSection } from "./bench-section.tsx";
import { DiskSection } from "./disk-section.tsx";
import { HeadSection } from "./head-section.tsx";
import type { ReportData } from "./report-data.ts";
import "./report.css";

function Report({ data }: { readonly data: ReportData }): VNode {
  return (
    <>
      <header>
        <h1>Nachos file system report</h1>
        <nav>
          <a href="#disk">Disk</a>
          <a href="#head">Head</a>
          <a href="#bench">Benchmarks</a>
        </nav>
      </header>
      <main>
        <DiskSection disk={data.disk} />
        <HeadSection scenes={data.scenes} />
        <BenchSection bench={data.bench} />
      </main>
      <footer>
        Made by <code>nachos report</code>, with Chart.js and Preact under the MIT License.
      </footer>
    </>
  );
}

mount(<Report data={pageData()} />);
