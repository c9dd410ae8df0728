from pyengine._cli.main import main

raise SystemExit(main())
